"""Recording a test or a review, and acting on what it found."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date
from typing import Any

from django.db.models import QuerySet

from accounts import audit
from accounts.models import Laboratory, User
from accounts.roles import Permission
from assurance import enforcement, parameters, programme
from assurance.methods.base import Method, Outcome
from assurance.models import Finding, Trial, Voiding
from assurance.parameters import PARAMETERS
from assurance.subjects import Subject
from calibration.workflow import interruptions
from calibration.workflow.transition import expect_undecided, require_text
from common import files
from common.refusals import Refusal, refusing_bad_values
from instruments import holds
from instruments.models import Equipment
from reports.models import Certificate
from thermometry.files.columns import read_columns

MOST_ATTACHED_BYTES = 20_000_000


@dataclass(frozen=True)
class Evidence:
    """The readings or attachment of a test, and the circumstances in which it was made."""

    day: date
    file_name: str = ""
    content: bytes = b""
    options: Mapping[str, Any] = field(default_factory=dict)
    used: Sequence[Equipment] = ()
    note: str = ""
    simulated: bool = False
    may_be_mistyped: bool = False  # if True, a failure is queried before it is recorded
    confirmed: bool = False  # someone has looked again at values that reject or hold


def of(subject: Subject) -> QuerySet[Trial]:
    trials = Trial.objects.filter(**subject.field).select_related("voiding", "by")
    return trials.prefetch_related("findings")


def expect_testable(subject: Subject, method: Method) -> None:
    row = subject.row
    if not method.suits(subject):
        raise Refusal(f"That test does not apply to {subject}.")
    if subject.owner == "job":
        expect_undecided(row)
    if not subject.is_own and not row.arrived_on:
        raise Refusal("It has not arrived yet.")
    if subject.owner == "special_test" and (row.closed_at or row.cancel_reason):
        raise Refusal(f"No more tests can be recorded: {row.status.lower()}.")


def record(subject: Subject, method: Method, evidence: Evidence, user: User) -> Trial:
    user.require(Permission.CHECK)
    expect_testable(subject, method)
    if not subject.is_own and evidence.day < subject.row.arrived_on:
        raise Refusal(f"It arrived only on {subject.row.arrived_on}.", field="day")
    with refusing_bad_values():
        table = read_columns(evidence.content, method.columns) if method.columns else {}
        outcome = method.evaluate(subject, table, evidence.options)
    with audit.exclusive():
        subject.row.refresh_from_db()
        expect_testable(subject, method)
        _require_new(subject, method, evidence)
        rejects = bool(outcome.rejection) and subject.owner == "job"
        if rejects and not evidence.confirmed:
            raise Refusal(
                f"{outcome.rejection} Recording this rejects the thermometer. Check the "
                "readings before you confirm it.",
                field="confirmed",
            )
        if evidence.may_be_mistyped and subject.is_own and not evidence.confirmed:
            _query_failures(subject, outcome)
        trial = store(subject, method.key, method.title, outcome, evidence, user)
        if rejects and trial.counts:
            interruptions.reject(subject.row, outcome.rejection, user)
    return trial


def _query_failures(subject: Subject, outcome: Outcome) -> None:
    """Ask for the readings to be confirmed before they put equipment on hold."""
    findings = _findings(Trial(), subject, outcome, is_vouched_for=True)
    if failed := [str(finding) for finding in findings if not finding.passed]:
        raise Refusal(
            f"{'; '.join(failed)}. Recording this puts {subject} on hold. Check the readings "
            "before you confirm it.",
            field="confirmed",
        )


def _require_new(subject: Subject, method: Method, evidence: Evidence) -> None:
    """Old readings must not renew a due date, or count as three freezes."""
    if method.is_cumulative or not evidence.content:
        return
    same = Trial.objects.filter(method=method.key, voiding=None)
    if len(evidence.content) < 100:  # so few figures may well recur
        same = same.filter(**subject.field, day=evidence.day)
    if other := same.filter(sha256=files.digest(evidence.content)).first():
        raise Refusal(f"These readings are already recorded, as the {other} of {other.subject}.")


@audit.exclusive()
def store(
    subject: Subject,
    method: str,
    title: str,
    outcome: Outcome,
    evidence: Evidence,
    user: User | None,
) -> Trial:
    if not all(math.isfinite(figure or 0) for figure in outcome.figures.values()):
        raise Refusal("These readings give no result that is a number.")
    is_demonstration = Laboratory.objects.get().is_demonstration
    is_simulated = evidence.simulated or outcome.simulated
    others = [*evidence.used, *Equipment.objects.filter(pk__in=outcome.used)]
    used = {equipment.pk: equipment for equipment in others}
    if subject.is_own:
        used.pop(subject.row.pk, None)
    held = holds.bearing_on(used)
    for held_name in dict.fromkeys(str(hold.equipment) for hold in held):
        outcome.notes.append(f"{held_name} was on hold.")
    is_vouched_for = method == "chart" or not held.exclude(doubtful_from=None).exists()
    if not is_vouched_for:
        outcome.notes.append("So a pass puts nothing right, and moves no due date.")
    stored = {}
    if content := evidence.content:
        name = files.store(files.name_for("assurance", content), content)
        stored = {"stored_name": name, "sha256": files.digest(content)}
    trial = Trial.objects.create(
        **subject.field,
        **stored,
        file_name=evidence.file_name[-255:],
        method=method,
        title=title,
        day=date.fromisoformat(outcome.day) if outcome.day else evidence.day,
        options=dict(evidence.options),
        outcome=asdict(outcome),
        used=[equipment.identity() for equipment in used.values()],
        note=evidence.note,
        simulated=is_simulated or is_demonstration,
        counts=is_demonstration or not is_simulated or getattr(subject.row, "simulated", False),
        by=user,
    )
    findings = Finding.objects.bulk_create(_findings(trial, subject, outcome, is_vouched_for))
    audit.seal_own(trial)
    verdicts = {True: ", passed", False: ", failed", None: ""}
    summary = "; ".join(f"{finding}{verdicts[finding.passed]}" for finding in findings)
    audit.record(
        user, "assurance.tested", subject.row, f"{trial}. {summary}".strip(), trial=trial.pk
    )
    if subject.is_own and trial.counts:
        enforcement.enforce(subject)
    return trial


def _findings(
    trial: Trial, subject: Subject, outcome: Outcome, is_vouched_for: bool
) -> list[Finding]:
    findings = []
    for parameter in parameters.of(subject):
        if parameter.key not in outcome.figures:
            continue
        value = outcome.figures[parameter.key]
        limit = programme.limit_for(subject, parameter)
        is_within = value is None or limit is None or parameter.passes(value, limit)
        passed = is_within and parameter.key not in outcome.failures
        findings.append(
            Finding(
                trial=trial,
                parameter=parameter.key,
                value=value,
                limit=limit,
                passed=None if subject.owner == "special_test" else passed,
                renews=outcome.renews and (is_vouched_for or not passed),
            )
        )
    return findings


@audit.exclusive()
def review(
    subjects: Sequence[Subject], key: str, is_in_order: bool, evidence: Evidence, user: User
) -> list[Trial]:
    user.require(Permission.RELEASE)
    parameter = PARAMETERS[key]
    if parameter.example is not None or any(
        parameter not in parameters.of(subject) for subject in subjects
    ):
        raise Refusal(f"{parameter.title} is not settled by a review of this equipment.")
    require_text(evidence.note, "What was found", "note")
    if not 0 < len(evidence.content) <= MOST_ATTACHED_BYTES:
        most_mb = MOST_ATTACHED_BYTES // 10**6
        raise Refusal(f"A review needs an attachment, of up to {most_mb} MB.", field="file")
    failures = {} if is_in_order else {key: f"{parameter.title} is not in order"}
    return [
        store(
            subject,
            "review",
            "Review",
            Outcome(figures={key: None}, failures=failures),
            evidence,
            user,
        )
        for subject in subjects
    ]


@audit.exclusive()
def void(trial: Trial, reason: str, user: User) -> None:
    """A void test stays on view, but does not count. A hold that it caused stays until released."""
    user.require(Permission.CHECK if trial.special_test_id else Permission.RELEASE)
    if Voiding.objects.filter(trial=trial).exists():
        raise Refusal("It is void already.")
    if trial.method == "chart":
        raise Refusal("Leave the point out on its control chart instead.")
    for signed in Certificate.objects.filter(decisions__is_withdrawal=False):
        if trial.pk in signed.basis["trials"] and signed.standing in ("issued", "being signed"):
            raise Refusal(f"{signed} rests on it. A signatory must withdraw that first.")
    for certification in Trial.objects.filter(method="certification", voiding=None):
        if trial.pk in certification.facts["trials"]:
            raise Refusal(
                f"The {certification} of {certification.subject} rests on it. Void that first."
            )
    mark_void(trial, require_text(reason), user)
    if trial.subject.is_own:
        enforcement.enforce(trial.subject)


def mark_void(trial: Trial, reason: str, user: User | None) -> None:
    audit.seal_own(Voiding.objects.create(trial=trial, reason=reason, by=user))
    summary = f"{trial} made void: {reason}"
    audit.record(user, "assurance.voided", trial.subject.row, summary, trial=trial.pk)
