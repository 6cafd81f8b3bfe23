"""The guards that every approval passes, and the number that it then takes.

A job's report, a certificate and an interlaboratory report all come through `authorize`, which is
the only source of a document's number.
"""

import secrets
import unicodedata
from typing import Protocol

from django.urls import reverse
from django.utils import timezone

from accounts import audit, numbering
from accounts.models import Counter, Laboratory, User
from accounts.roles import Permission
from calibration.models import Approval
from calibration.workflow.logout import Authorization
from common import files
from common.fingerprints import fingerprint
from common.refusals import Refusal
from reports import keys
from reports.models import CertificateFile, Document

_MOST_CHARACTERS_NAMED = 8


class Signatory:
    """A user who is about to approve, with the characters of the name and title that no font has.

    A draft does not show its signatory, so the name is laid out by itself. That is slow, so make
    this before the approving transaction begins.
    """

    def __init__(self, user: User) -> None:
        self.user = user
        self.missing_glyphs = _missing_glyphs(f"{user.full_name} {user.job_title}")


def _missing_glyphs(text: str) -> str:
    if text.isascii() and text.isprintable():
        return ""
    from reports.layout import pdf  # the import takes a second

    return pdf.missing_glyphs(text)


class Candidate(Protocol):
    """A document that awaits approval. Each kind reads its own records, and words its refusals."""

    def expect_awaiting_approval(self) -> None:
        """Refuse unless the document is at the stage at which it is approved."""

    def is_work_of(self, user: User) -> bool:
        """Whether this user made any of the measurements that the document reports."""

    def current_draft(self) -> Document | CertificateFile:
        """The stored draft. Refuse if the names and addresses that it prints are out of date."""

    def is_as_sealed(self) -> bool:
        """Whether the draft's records still match their seals in the audit trail."""

    def expect_unchanged(self) -> None:
        """Refuse if anything else that this kind of document depends on has changed."""

    def own_work_refusal(self) -> Refusal: ...

    def altered_draft_refusal(self) -> Refusal: ...

    def missing_glyphs_refusal(self, sentence: str) -> Refusal:
        """The refusal of a draft that cannot be printed. `sentence` names the characters."""


def expect_approvable(candidate: Candidate, signatory: Signatory) -> Document | CertificateFile:
    """Run every guard, and return the draft. A page calls this before it asks for a password."""
    signatory.user.require(Permission.APPROVE)
    candidate.expect_awaiting_approval()
    if candidate.is_work_of(signatory.user) and not Laboratory.objects.get().measurer_may_approve:
        raise candidate.own_work_refusal()
    draft = candidate.current_draft()
    if not (candidate.is_as_sealed() and files.intact(draft.stored_name, draft.sha256)):
        raise candidate.altered_draft_refusal()
    if draft.missing_glyphs:
        raise candidate.missing_glyphs_refusal(_no_font_has(draft.missing_glyphs))
    keys.expect_usable()
    if signatory.missing_glyphs:
        raise Refusal(
            f"Your name or title cannot be printed. {_no_font_has(signatory.missing_glyphs)}"
        )
    candidate.expect_unchanged()
    return draft


@audit.exclusive()
def authorize(candidate: Candidate, signatory: Signatory, site: str) -> Authorization:
    """Run every guard, and then take the next number.

    Call this inside the transaction that stores the approval. `site` is where the QR code leads
    if the laboratory has set no address.
    """
    draft = expect_approvable(candidate, signatory)
    token = secrets.token_urlsafe(16)
    return Authorization(
        draft_sha256=draft.sha256,
        number=_take_number(),
        token=token,
        check_url=Laboratory.objects.get().url_of(reverse("check", args=[token]), site),
    )


def _take_number() -> str:
    pattern = Laboratory.objects.get().number_pattern
    year = timezone.localdate().year
    while True:
        count = Counter.take(numbering.counter_name(pattern, year))
        number = numbering.number(pattern, year, count)
        # An earlier pattern may have given out the same number.
        is_new = Counter.take(f"#{fingerprint(number)[:32]}") == 1
        if is_new and not Approval.objects.filter(report_number=number).exists():
            return number


def _no_font_has(characters: str) -> str:
    listed = ", ".join(
        f"U+{ord(character):04X} {unicodedata.name(character, '')}".strip()
        for character in characters[:_MOST_CHARACTERS_NAMED]
    )
    if len(characters) > _MOST_CHARACTERS_NAMED:
        listed += f" and {len(characters) - _MOST_CHARACTERS_NAMED} more"
    return f"No installed font has {listed}."
