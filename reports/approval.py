"""Approving the draft that the signatory was shown."""

import unicodedata

from accounts import audit
from accounts.identity import Proof
from accounts.models import User
from calibration import seals as calibration_seals
from calibration.models import Approval, Job
from calibration.workflow import logout
from common import files
from common.refusals import Refusal, link
from reports import keys, particulars, seals
from reports.models import Document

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
    draft, anew = draft_of(job), link("Make a new draft", "draft_again", job.pk)
    if draft is None or job.analysis is None:
        raise Refusal("The draft has not been rendered yet.", link("See the job", "job", job.pk))
    if draft.request is None:
        raise Refusal("This draft is from an earlier version of Triplepoint.", anew)
    now, then = particulars.of(job), particulars.completed(draft.particulars)
    if changed := [_NAMES.get(name, name) for name in now if now[name] != then.get(name)]:
        raise Refusal(f"The {' and '.join(changed)} changed after this draft was made.", anew)
    if not audit.is_as_sealed(job.analysis, calibration_seals.analysis):
        raise Refusal("The stored analysis has been altered. Run `triplepoint verify`.")
    if not (
        audit.is_as_sealed(draft, seals.document) and files.intact(draft.stored_name, draft.sha256)
    ):
        raise Refusal("The stored draft is missing or has been altered.", anew)
    if draft.missing_glyphs:
        raise Refusal(
            f"{no_font_has(draft.missing_glyphs)} Install one on the server that has, or change "
            "the text; then make a new draft.",
            anew,
        )
    keys.expect_usable()
    return draft


def expect_printable_name(user: User) -> None:
    """The draft does not show it, so it is tried here."""
    name = f"{user.full_name} {user.job_title}"
    if not (name.isascii() and name.isprintable()):
        from reports.layout import pdf  # takes a second

        if missing := pdf.missing_glyphs(name):
            raise Refusal(f"Your name or title cannot be printed. {no_font_has(missing)}")


def no_font_has(characters: str) -> str:
    named = [f"U+{ord(c):04X} {unicodedata.name(c, '')}".strip() for c in characters[:8]]
    more = f" and {len(characters) - 8} more" if len(characters) > 8 else ""
    return f"No installed font has {', '.join(named)}{more}."


def approve(job: Job, shown_sha256: str, proof: Proof, site: str = "") -> Approval:
    """`shown_sha256` is that of the draft which the signatory was given to read."""

    def check_draft(job: Job) -> str:
        if expect_current_draft(job).sha256 != shown_sha256:
            raise Refusal(
                "There is a newer draft than the one that you were shown. Read it before you sign.",
                link("Review it", "review", job.pk),
            )
        return shown_sha256

    expect_printable_name(proof.user)
    return logout.approve(job, proof, check_draft, site)
