"""What a cell's certificate and the report of a special test say, and when they may be signed."""

from dataclasses import dataclass
from typing import Any, TypedDict, cast

from accounts import audit
from accounts.identity import Proof
from accounts.models import User
from assurance.methods.catalogue import METHODS
from assurance.models import Trial
from calibration.models import SpecialTest
from common import charts
from common.fingerprints import fingerprint
from common.refusals import Link, Refusal, link
from instruments import holds
from reports import certificates
from reports.certificate_models import Basis, CertificateContent
from reports.models import Certificate
from thermometry import formatting, its90

# These methods are meant to be repeated.
_REPEATABLE = ("freeze", "melt", "comparison")


class Section(TypedDict):
    """What a certificate prints about one test."""

    title: str
    method: str
    rows: list[list[str]]  # each has a name and a value
    notes: list[str]
    plot: object  # the arguments of `charts.scatter_chart` until it is drawn, and then its SVG


class Statement(TypedDict):
    """What the records say. A certificate's `drawn_from` is the fingerprint of this."""

    template: str
    title: str
    particulars: list[list[str]]
    sections: list[Section]
    equipment: list[object]  # the items of each test's `used`
    is_judged: bool
    simulated: bool


class Content(Statement, CertificateContent):
    """Everything that certificate.html prints."""


def issued_for(trial: Trial) -> Certificate | None:
    certificate = certificates.last_approved(audit.key(trial))
    if certificate and certificate.standing == "issued":
        return certificate
    return None


def _trials_of(about: Trial | SpecialTest) -> list[Trial]:
    """The tests to report, with any certification first."""
    if isinstance(about, SpecialTest):
        trials = _trials_of_special_test(about)
    else:
        trials = _trials_of_certification(about)
    for trial in trials:
        if not audit.is_as_it_sealed(trial):
            raise Refusal(f"The stored {trial} has been altered. Run `triplepoint verify`.")
    return trials


def _trials_of_special_test(test: SpecialTest) -> list[Trial]:
    if test.cancel_reason:
        raise Refusal("These tests were cancelled.")
    trials = list(Trial.objects.filter(special_test=test, voiding=None).order_by("day", "id"))
    if not trials:
        raise Refusal("No test has been recorded yet.")
    if not test.ambient:
        raise Refusal(
            "Record the ambient conditions first.", link("Edit", "edit_special_test", test.pk)
        )
    _require_no_duplicates(trials)
    return sorted(trials, key=lambda trial: trial.method != "certification")


def _trials_of_certification(certification: Trial) -> list[Trial]:
    if (
        certification.method != "certification"
        or not certification.equipment_id
        or certification.is_void
        or certification.has_failed
    ):
        raise Refusal(
            "Only a certification that one of the laboratory's cells has passed gives one."
        )
    supporting = Trial.objects.filter(pk__in=certification.facts["trials"])
    return [certification, *supporting.order_by("day", "id")]


def _require_no_duplicates(trials: list[Trial]) -> None:
    first_of_its_kind: dict[str, Trial] = {}
    for trial in trials:
        if trial.method in _REPEATABLE:
            continue
        kind = fingerprint([trial.method, trial.options.get("cell")])
        first = first_of_its_kind.setdefault(kind, trial)
        if first != trial:
            raise Refusal(
                f"There are two of “{trial.title}”. Make the one that does not hold void.",
                Link(f"{first}, no. {first.pk}", first.get_absolute_url()),
                Link(f"{trial}, no. {trial.pk}", trial.get_absolute_url()),
            )


def _item_particulars(about: Trial | SpecialTest) -> list[list[str]]:
    item: Any = about if isinstance(about, SpecialTest) else about.subject.row
    rows = [["Item", str(item)], ["Serial number", item.serial_number]]
    if item.point:
        corrected_for = f"An immersion of {formatting.plain(item.immersion_cm)} cm"
        if item.pressure_kpa is not None:
            corrected_for += f"; {formatting.plain(item.pressure_kpa)} kPa"
        rows += [
            ["Fixed point", f"{its90.FIXED_POINTS[item.point].description.capitalize()}, ITS-90"],
            ["Corrected for", corrected_for],
        ]
    if isinstance(about, SpecialTest):
        order = about.order
        rows += [
            ["Customer", f"{order.report_name or order.customer.name}\n{order.customer.address}"],
            ["Purchase order", order.number],
            ["Condition on arrival", about.condition],
            ["Date of receipt", str(about.arrived_on)],
            ["Ambient conditions", about.ambient],
        ]
    return [[name, value] for name, value in rows if value]


def _section(trial: Trial) -> Section:
    outcome = trial.typed_outcome
    figures = dict(outcome["details"])
    for finding in trial.findings.all():
        text = finding.value_text
        if finding.limit is not None:
            text += f" (limit {finding.limit_text})"
        figures[finding.about.figure] = text
    notes = list(outcome["notes"])
    if trial.note:
        notes.append(trial.note)
    return {
        "title": str(trial),
        "method": METHODS[trial.method].guide,
        "rows": [[name, value] for name, value in figures.items()],
        "notes": notes,
        "plot": outcome["plot"],
    }


def _period(trials: list[Trial]) -> str:
    first_day = min(trial.day for trial in trials)
    last_day = max(trial.day for trial in trials)
    if first_day == last_day:
        return str(first_day)
    return f"{first_day} to {last_day}"


@dataclass(frozen=True)
class _DrawnUp:
    statement: Statement
    basis: Basis


def _draw_up(about: Trial | SpecialTest) -> _DrawnUp:
    """What a certificate would say today. Refuses if none can be prepared."""
    trials = _trials_of(about)
    # An item that served in several tests is listed once, unless its record changed between them.
    used = {fingerprint(item): item for trial in trials for item in trial.typed_used}
    measurers = {trial.by.pk: trial.by.full_name for trial in trials if trial.by}
    statement: Statement = {
        "template": "certificate.html",
        "title": "Report of Test" if isinstance(about, SpecialTest) else "Cell Certificate",
        "particulars": [
            *_item_particulars(about),
            ["Date of the tests", f"{_period(trials)}, on the laboratory's premises"],
            ["Recorded by", ", ".join(measurers.values())],
        ],
        "sections": [_section(trial) for trial in trials],
        "equipment": list(used.values()),
        "is_judged": not isinstance(about, SpecialTest),
        "simulated": any(trial.simulated for trial in trials),
    }
    used_ids = {item["id"] for item in used.values()}
    tested_ids = {trial.equipment_id for trial in trials if trial.equipment_id}
    basis: Basis = {
        "trials": [trial.pk for trial in trials],
        "measurers": sorted(measurers),
        "equipment": sorted(used_ids | tested_ids),
    }
    return _DrawnUp(statement, basis)


def _with_chart(section: Section) -> Section:
    if not section["plot"]:
        return section
    arguments = cast(dict[str, Any], section["plot"])  # as stored in the test's outcome
    return {**section, "plot": charts.scatter_chart(**arguments)}


def expect_preparable(about: Trial | SpecialTest) -> None:
    _draw_up(about)


@audit.exclusive()
def prepare(about: Trial | SpecialTest, change: str, user: User) -> Certificate:
    drawn_up = _draw_up(about)
    statement = drawn_up.statement
    content: Content = {
        **statement,
        "sections": [_with_chart(section) for section in statement["sections"]],
        "drawn_from": fingerprint(statement),
    }
    special_test = about if isinstance(about, SpecialTest) else None
    return certificates.prepare(
        audit.key(about), content, drawn_up.basis, user, special_test=special_test, change=change
    )


def about_of(certificate: Certificate) -> Trial | SpecialTest:
    return certificate.special_test or Trial.objects.get(pk=certificate.about.partition(":")[2])


def _check_records(certificate: Certificate) -> None:
    statement = _draw_up(about_of(certificate)).statement
    if fingerprint(statement) != certificate.content["drawn_from"]:
        raise Refusal("Its tests or particulars have changed since this draft. Prepare a new one.")
    hold = holds.bearing_on(certificate.basis["equipment"]).exclude(doubtful_from=None).first()
    if hold:
        raise Refusal(
            f"It rests on {hold.equipment}, which is on hold: {hold.reason}",
            link("See the hold", "assurance_of", hold.equipment_id),
        )


def expect_approvable(certificate: Certificate, user: User) -> None:
    certificates.expect_approvable(certificate, _check_records, user)


def approve(certificate: Certificate, proof: Proof, site: str) -> None:
    certificates.approve(certificate, _check_records, proof, site)
