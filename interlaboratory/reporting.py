"""Draft A, Draft B and the final report: frozen, approved, and released to the participants."""

from typing import cast

from accounts import audit
from accounts.identity import Proof
from accounts.models import Laboratory, User
from accounts.roles import Permission
from calibration.models import Approval
from calibration.procedure import course_of
from common.fingerprints import fingerprint
from common.refusals import Refusal, link
from interlaboratory import circulation, graphs, tables
from interlaboratory.content import Content, Section, Statement
from interlaboratory.models import Comparison, Release
from interlaboratory.study import Study
from reports import certificates
from reports.certificate_models import Basis
from reports.models import Certificate
from thermometry.comparisons import METHODS

STAGES = ("Draft A", "Draft B", "Final Report")
_PROGRAMME = "Report of a Measurement Assurance Programme"


def stages_open(comparison: Comparison) -> list[str]:
    """The stages that can be prepared: the next, and then that of the last approved report."""
    if comparison.is_programme:
        return [_PROGRAMME]
    last = certificates.last_approved(audit.key(comparison))
    if last is None:
        return [STAGES[0]]
    last_stage = last.content["title"]
    index = STAGES.index(last_stage)
    if last.standing == "withdrawn" or last_stage == STAGES[-1]:
        return [last_stage]
    return [STAGES[index + 1], last_stage]


def sections_of(study: Study) -> list[Section]:
    graphs_by_title = graphs.of(study)
    sections = [
        Section(title=title, tables=its_tables, graphs=graphs_by_title.get(title, []))
        for title, its_tables in tables.of(study).items()
    ]
    return [section for section in sections if section["tables"] or section["graphs"]]


def frozen_sections(report: Certificate) -> list[Section]:
    """The sections as they were when the report was prepared."""
    return cast(Content, report.content)["sections"]


def _method(comparison: Comparison) -> list[str]:
    if comparison.is_programme:
        return [
            "Each SPRT was calibrated here, by the participant, and here again. ΔT is the "
            "participant's W less the mean of the two from here, as a temperature on the ITS-90. "
            "Between the points it follows the scale's deviation functions.",
            "U, at k = 2, combines the participant's uncertainty, the mean of this laboratory's, "
            "and the change between its two calibrations as a rectangular distribution. En is "
            "ΔT/U.",
        ]
    if comparison.parent:
        common = "counted in full" if comparison.shares_parent else "taken as independent in each"
        reference = (
            f"The reference value is that of {comparison.parent}, by the mean of the links. Each "
            "has its laboratory's change of cell, and only its uncorrelated components. The "
            f"uncertainty of the parent's own values is {common}."
        )
    else:
        covariance = "neglected" if comparison.method == "median" else "allowed for"
        reference = (
            f"The reference value is the {METHODS[comparison.method]} of the results. A "
            f"laboratory's covariance with it is {covariance}."
        )
    return [
        "Each result is set against the pilot's in its own loop, as a temperature on the ITS-90, "
        "by the method of the report on APMP-K3. The results and their uncertainties are used as "
        "submitted, and every U is taken as for k = 2. Each degree of equivalence includes the "
        "uncertainty of its loop.",
        reference,
    ]


def _approvals(study: Study) -> list[Approval]:
    """The approvals of this laboratory's own reports, from which results were taken."""
    return [run.submission.approval for run in study.runs if run.submission.approval]


def _statement(study: Study) -> Statement:
    comparison = study.comparison
    participants = dict.fromkeys(run.lab for run in study.runs if run.lab != study.pilot)
    thermometers = [f"{artefact.description} {artefact}".strip() for artefact in study.artefacts]
    is_simulated = Laboratory.objects.get().is_demonstration or any(
        approval.analysis.typed_inputs["simulated"] for approval in _approvals(study)
    )
    return {
        "template": "comparison_report.html",
        "particulars": [
            ["Programme" if comparison.is_programme else "Comparison", comparison.name],
            ["Pilot", study.pilot],
            ["Participants", ", ".join(participants)],
            ["Thermometers", "\n".join(thermometers)],
            ["Fixed points", f"{', '.join(comparison.points)}, on the ITS-90"],
        ],
        "protocol": comparison.protocol,
        "method": _method(comparison),
        "notes": study.notes,
        "sections": sections_of(study),
        "simulated": is_simulated,
    }


def _basis(study: Study) -> Basis:
    jobs = [approval.analysis.job for approval in _approvals(study)]
    measurers = [
        user.pk
        for user in User.objects.all()
        if any(course_of(job).has_measured(user) for job in jobs)
    ]
    return {"trials": [], "equipment": [], "measurers": measurers, "jobs": [job.pk for job in jobs]}


def _expect_sound(comparison: Comparison) -> Study:
    study = Study(comparison)
    if study.problems:
        raise Refusal(
            " ".join(study.problems), link("See the analysis", "comparison_analysis", comparison.pk)
        )
    return study


def expect_preparable(comparison: Comparison) -> None:
    _expect_sound(comparison)


@audit.exclusive()
def prepare(comparison: Comparison, stage: str, change: str, user: User) -> Certificate:
    user.require(Permission.PILOT)
    comparison.refresh_from_db()
    if stage not in stages_open(comparison):
        raise Refusal(f"The next is {stages_open(comparison)[0]}.", field="stage")
    study = _expect_sound(comparison)
    statement = _statement(study)
    content: Content = {
        **statement,
        "title": stage,
        "is_draft": stage in STAGES[:2],
        "drawn_from": fingerprint(statement),
    }
    return certificates.prepare(audit.key(comparison), content, _basis(study), user, change=change)


def comparison_of(report: Certificate) -> Comparison:
    return Comparison.objects.get(pk=report.about.partition(":")[2])


def _check_records(report: Certificate) -> None:
    study = _expect_sound(comparison_of(report))
    if fingerprint(_statement(study)) != report.content["drawn_from"]:
        raise Refusal("The comparison has changed since this was prepared. Prepare it again.")
    for approval in _approvals(study):
        course_of(approval.analysis.job).expect_no_blocking_hold(
            f"So report {approval} is in doubt."
        )


def expect_approvable(report: Certificate, user: User) -> None:
    certificates.expect_approvable(report, _check_records, user)


def approve(report: Certificate, proof: Proof, site: str) -> None:
    certificates.approve(report, _check_records, proof, site)


def expect_releasable(report: Certificate) -> None:
    if report.standing != "issued":
        raise Refusal(f"It is {report.standing}, so it cannot be released.")
    if Release.objects.filter(report=report).exists():
        raise Refusal("It has been released already.")


@audit.exclusive()
def release(report: Certificate, site: str, user: User) -> None:
    user.require(Permission.PILOT)
    expect_releasable(report)
    comparison = comparison_of(report)
    audit.seal_own(Release.objects.create(comparison=comparison, report=report, released_by=user))
    audit.record(user, "comparison.released", comparison, f"{report} released to the participants")
    for participant in comparison.participants.filter(is_pilot=False):
        circulation.tell(participant, report.content["title"], f"{report} is on your page.", site)
