"""After an upgrade: which issued reports today's software would state differently, and what the
laboratory has decided about each (ISO/IEC 17025 section 7.10).
"""

import hashlib
import time
from functools import cache
from importlib import import_module
from pathlib import Path

from django.db.models import QuerySet
from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from calibration.models import Outcome
from calibration.workflow.transition import require_text
from common.fingerprints import fingerprint
from common.refusals import Conflict
from reports import restatement
from reports.models import Document, Recheck

_CALCULATING_PACKAGES = ("thermometry", "instruments", "calibration", "reports")
_TURN_S = 10  # `catch_up` stops after this long, so that no analysis waits long behind it


@cache
def software() -> str:
    """The SHA-256 of the code that a report rests on. A patch need not change the version."""
    folders = (Path(import_module(name).__path__[0]) for name in _CALCULATING_PACKAGES)
    paths = sorted(path for folder in folders for path in folder.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


def standing_reports() -> QuerySet[Document]:
    """The issued reports that have been neither replaced nor withdrawn."""
    reports = Document.objects.filter(kind=Document.Kind.REPORT, successor=None)
    return reports.filter(approval__withdrawal=None, job__outcome=Outcome.APPROVED)


def unchecked() -> QuerySet[Document]:
    """The standing reports that this software has not yet calculated again."""
    return standing_reports().exclude(recheck__software=software())


def differing() -> QuerySet[Recheck]:
    return Recheck.objects.filter(report__in=standing_reports()).exclude(fingerprint="")


def undecided() -> QuerySet[Recheck]:
    return differing().filter(decided_at=None)


def catch_up() -> None:
    """The scheduler's task. It checks the newest first, and leaves the rest to its next turn."""
    until = time.monotonic() + _TURN_S
    for pk in list(unchecked().values_list("pk", flat=True)):
        check(Document.objects.get(pk=pk))
        if time.monotonic() > until:
            return


def check(report: Document) -> None:
    """A decision stands only as long as the printed differences are those that it was about."""
    restated = restatement.of(report)
    printed = restated.as_json()["printed"]
    with audit.exclusive():
        recheck = Recheck.objects.filter(report=report).first() or Recheck(report=report)
        new_fingerprint = fingerprint(printed) if printed else ""
        if new_fingerprint != recheck.fingerprint:
            recheck.decided_at = None
            recheck.decided_by = ""
            recheck.decision = ""
        recheck.software = software()
        recheck.checked_at = timezone.now()
        recheck.fingerprint = new_fingerprint
        recheck.printed = printed
        recheck.summary = restated.summary
        recheck.growth_mk = restated.growth_mk
        recheck.save()


@audit.exclusive()
def let_stand(recheck: Recheck, seen: str, reason: str, user: User) -> None:
    """Decide not to amend. `seen` is the fingerprint of the differences that were shown."""
    user.require(Permission.RELEASE)
    recheck.refresh_from_db()
    if recheck.fingerprint != seen or not seen:
        raise Conflict("The differences have changed since you opened the page. Open it again.")
    recheck.decision = require_text(reason)
    recheck.decided_at = timezone.now()
    recheck.decided_by = user.full_name
    recheck.save()
    report = recheck.report
    summary = f"{report} stands, though today's software would state it differently: {reason}"
    audit.record(user, "report.stands", report.job, summary, differences=recheck.summary)
