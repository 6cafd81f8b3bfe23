"""Approving the draft that the signatory was shown."""

from accounts.models import User
from calibration.models import Approval, Job
from calibration.workflow import logout
from common.refusals import Refusal, link
from reports import particulars
from reports.models import Document


def draft_of(job: Job) -> Document | None:
    return job.documents.filter(kind=Document.Kind.DRAFT, analysis=job.analysis_id).first()


def expect_current_draft(job: Job) -> None:
    draft = draft_of(job)
    if draft is None:
        raise Refusal("The draft has not been rendered yet.", link("See the job", "job", job.pk))
    now = particulars.of(job)
    if changed := [name for name, value in draft.particulars.items() if now.get(name) != value]:
        raise Refusal(
            f"The details of the {' and '.join(changed)} have changed since this draft was made.",
            link("Analyse again, for a new draft", "request_analysis", job.pk),
        )


def approve(job: Job, user: User) -> Approval:
    return logout.approve(job, user, expect_current_draft)
