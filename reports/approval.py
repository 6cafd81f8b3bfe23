"""Approving a job's report, from the draft that the signatory was shown."""

from dataclasses import dataclass

from accounts import audit
from accounts.identity import Proof
from accounts.models import User
from calibration import seals as calibration_seals
from calibration.models import Approval, Job
from calibration.procedure import course_of
from calibration.workflow import logout
from common.refusals import Link, Refusal, link
from reports import authorization, particulars, seals
from reports.models import Document

# What a refusal calls each of the particulars.
_NAMES = {
    "laboratory": "laboratory's details",
    "thermometer": "thermometer's details",
    "customer": "customer's details",
    "order": "order number",
    "arrived_on": "date of receipt",
    "ambient": "ambient conditions",
    "recalibration_months": "recalibration interval",
    "releases": "releases of equipment from holds",
}


def draft_of(job: Job) -> Document | None:
    drafts = job.documents.filter(kind=Document.Kind.DRAFT, analysis=job.analysis_id)
    return drafts.filter(request=job.draft_request).first()


def expect_current_draft(job: Job) -> Document:
    """The job's draft, if its particulars and its analysis are as when it was made."""
    draft = draft_of(job)
    if draft is None or job.analysis is None:
        raise Refusal("The draft has not been rendered yet.", link("See the job", "job", job.pk))
    if draft.request is None:
        raise Refusal("This draft is from an earlier version of Triplepoint.", _new_draft(job))
    printed = particulars.completed(draft.particulars)
    changed = [
        _NAMES.get(name, name)
        for name, value in particulars.of(job).items()
        if value != printed.get(name)
    ]
    if changed:
        raise Refusal(
            f"The {' and '.join(changed)} changed after this draft was made.", _new_draft(job)
        )
    if not audit.is_as_sealed(job.analysis, calibration_seals.analysis):
        raise Refusal("The stored analysis has been altered. Run `triplepoint verify`.")
    return draft


def _new_draft(job: Job) -> Link:
    return link("Make a new draft", "draft_again", job.pk)


@dataclass(frozen=True)
class _JobReport:
    """A job's report, as an `authorization.Candidate`."""

    job: Job
    shown_sha256: str  # of the draft that the signatory is given to read

    def expect_awaiting_approval(self) -> None:
        logout.expect_approvable(self.job)

    def is_work_of(self, user: User) -> bool:
        return course_of(self.job).has_measured(user)

    def current_draft(self) -> Document:
        return expect_current_draft(self.job)

    def is_as_sealed(self) -> bool:
        draft = draft_of(self.job)
        return draft is not None and audit.is_as_sealed(draft, seals.document)

    def expect_unchanged(self) -> None:
        draft = draft_of(self.job)
        if draft is None or draft.sha256 != self.shown_sha256:
            raise Refusal(
                "There is a newer draft than the one that you were shown. Read it before you sign.",
                link("Review it", "review", self.job.pk),
            )

    def own_work_refusal(self) -> Refusal:
        return Refusal(
            "You measured this thermometer, so another signatory must approve its report. An "
            "administrator can turn that rule off, under Settings, Rules of access."
        )

    def altered_draft_refusal(self) -> Refusal:
        return Refusal("The stored draft is missing or has been altered.", _new_draft(self.job))

    def missing_glyphs_refusal(self, sentence: str) -> Refusal:
        return Refusal(
            f"{sentence} Install one on the server that has, or change the text; then make a new "
            "draft.",
            _new_draft(self.job),
        )


def expect_approvable(job: Job, shown_sha256: str, user: User) -> None:
    """Raise what `approve` would raise, without approving."""
    authorization.expect_approvable(_JobReport(job, shown_sha256), authorization.Signatory(user))


def approve(job: Job, shown_sha256: str, proof: Proof, site: str = "") -> Approval:
    """Approve the job's report. `shown_sha256` is that of the draft which the signatory read."""
    report = _JobReport(job, shown_sha256)
    signatory = authorization.Signatory(proof.user)
    return logout.approve(job, proof, lambda: authorization.authorize(report, signatory, site))
