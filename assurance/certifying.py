"""What a cell's certificate and the report of a special test say, and when they may be signed."""

from collections.abc import Sequence
from typing import Any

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
from reports import approval, certificates
from reports.models import Certificate
from thermometry import formatting, its90


def issued_for(trial: Trial) -> Certificate | None:
    found = certificates.last_approved(audit.key(trial))
    return found if found and found.standing == "issued" else None


def _trials_of(about: Trial | SpecialTest) -> list[Trial]:
    if isinstance(about, SpecialTest):
        if about.cancel_reason:
            raise Refusal("These tests were cancelled.")
        found = list(Trial.objects.filter(special_test=about, voiding=None).order_by("day", "id"))
        if not found:
            raise Refusal("No test has been recorded yet.")
        if not about.ambient:
            raise Refusal(
                "Record the ambient conditions first.", link("Edit", "edit_special_test", about.pk)
            )
        _require_no_rivals(found)
        return sorted(found, key=lambda each: each.method != "certification")
    if (
        about.method != "certification"
        or not about.equipment_id
        or about.is_void
        or about.has_failed
    ):
        raise Refusal(
            "Only a certification that one of the laboratory's cells has passed gives one."
        )
    return [
        about,
        *Trial.objects.filter(pk__in=about.outcome["facts"]["trials"]).order_by("day", "id"),
    ]


def _require_no_rivals(trials: list[Trial]) -> None:
    """Only curves and comparisons are meant to be repeated."""
    seen: dict[str, Trial] = {}
    for each in (t for t in trials if t.method not in ("freeze", "melt", "comparison")):
        other = seen.setdefault(fingerprint([each.method, each.options.get("cell")]), each)
        if other != each:
            raise Refusal(
                f"There are two of “{each.title}”. Make the one that does not hold void.",
                *(Link(f"{t}, no. {t.pk}", t.get_absolute_url()) for t in (other, each)),
            )


def _particulars(about: Trial | SpecialTest) -> list[list[str]]:
    row: Any = about if isinstance(about, SpecialTest) else about.subject.row
    listed = [["Item", str(row)], ["Serial number", row.serial_number]]
    if row.point:
        pressure = "" if row.pressure_kpa is None else f"; {formatting.plain(row.pressure_kpa)} kPa"
        listed.append(
            ["Fixed point", f"{its90.FIXED_POINTS[row.point].description.capitalize()}, ITS-90"]
        )
        listed.append(
            ["Corrected for", f"An immersion of {formatting.plain(row.immersion_cm)} cm{pressure}"]
        )
    if isinstance(about, SpecialTest):
        order = about.order
        listed += [
            ["Customer", f"{order.report_name or order.customer.name}\n{order.customer.address}"],
            ["Purchase order", order.number],
            ["Condition on arrival", about.condition],
            ["Date of receipt", str(about.arrived_on)],
            ["Ambient conditions", about.ambient],
        ]
    return [each for each in listed if each[1]]


def _section(trial: Trial) -> dict[str, Any]:
    outcome = trial.outcome
    figures = [
        [
            each.about.figure,
            each.value_text + ("" if each.limit is None else f" (limit {each.limit_text})"),
        ]
        for each in trial.findings.all()
    ]
    return {
        "title": str(trial),
        "method": METHODS[trial.method].guide,
        "rows": [list(each) for each in (dict(outcome["details"]) | dict(figures)).items()],
        "notes": outcome["notes"] + [trial.note] * bool(trial.note),
        "plot": outcome["plot"],
    }


def _drawn_up(about: Trial | SpecialTest) -> tuple[dict[str, Any], dict[str, list[int]]]:
    trials = _trials_of(about)
    if altered := [each for each in trials if not audit.is_as_it_sealed(each)]:
        raise Refusal(f"The stored {altered[0]} has been altered. Run `triplepoint verify`.")
    days = sorted(each.day for each in trials)
    used = {fingerprint(item): item for each in trials for item in each.used}
    period = " to ".join(dict.fromkeys(map(str, (days[0], days[-1]))))
    measurers = {each.by_id: each.by.full_name for each in trials if each.by and each.by_id}
    content = {
        "template": "certificate.html",
        "title": "Report of Test" if isinstance(about, SpecialTest) else "Cell Certificate",
        "particulars": [
            *_particulars(about),
            ["Date of the tests", f"{period}, on the laboratory's premises"],
            ["Recorded by", ", ".join(measurers.values())],
        ],
        "sections": [_section(each) for each in trials],
        "equipment": list(used.values()),
        "is_judged": not isinstance(about, SpecialTest),
        "simulated": any(each.simulated for each in trials),
    }
    own = {each.equipment_id for each in trials if each.equipment_id}
    basis = {
        "trials": [each.pk for each in trials],
        "measurers": sorted(measurers),
        "equipment": sorted({*(each["id"] for each in used.values()), *own}),
    }
    return content, basis


def _with_charts(content: dict[str, Any]) -> dict[str, Any]:
    sections = [
        each | {"plot": each["plot"] and charts.scatter_chart(**each["plot"])}
        for each in content["sections"]
    ]
    return content | {"sections": sections}


def expect_preparable(about: Trial | SpecialTest) -> None:
    _drawn_up(about)


@audit.exclusive()
def prepare(about: Trial | SpecialTest, change: str, user: User) -> Certificate:
    content, basis = _drawn_up(about)
    content = _with_charts(content) | {"drawn_from": fingerprint(content)}
    special_test = about if isinstance(about, SpecialTest) else None
    return certificates.prepare(
        audit.key(about), content, basis, user, special_test=special_test, change=change
    )


def about_of(certificate: Certificate) -> Trial | SpecialTest:
    return certificate.special_test or Trial.objects.get(pk=certificate.about.partition(":")[2])


def expect_approvable(certificate: Certificate, user: User) -> None:
    certificates.expect_approvable(certificate, user)
    if fingerprint(_drawn_up(about_of(certificate))[0]) != certificate.content["drawn_from"]:
        raise Refusal("Its tests or particulars have changed since this draft. Prepare a new one.")
    equipment: Sequence[int] = certificate.basis["equipment"]
    if hold := holds.bearing_on(equipment).exclude(doubtful_from=None).first():
        raise Refusal(
            f"It rests on {hold.equipment}, which is on hold: {hold.reason}",
            link("See the hold", "assurance_of", hold.equipment_id),
        )


def approve(certificate: Certificate, proof: Proof, site: str) -> None:
    approval.expect_printable_name(proof.user)
    with audit.exclusive():
        expect_approvable(certificate, proof.user)
        certificates.approve(certificate, proof, site)
