"""Storing an observation, and setting one aside."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeVar

from accounts import audit
from accounts.models import Laboratory, User
from accounts.roles import Permission
from calibration.models import Job, Observation, ObservationSetAside, Step
from calibration.observations.course import ObservedCourse
from calibration.procedure import course_of
from calibration.workflow.transition import (
    expect_step,
    not_part_of,
    require_text,
    start_again,
    transition,
)
from common import files
from common.refusals import Refusal, link
from instruments.models import Equipment, Scan
from thermometry.by_comparison.curves import SPRT, Curve
from thermometry.files import notes

_Course = TypeVar("_Course", bound=ObservedCourse)


@dataclass(frozen=True)
class Source:
    """Where readings came from."""

    day: date
    used: Sequence[tuple[str, Equipment]] = ()  # each with its use
    file_name: str = ""
    content: bytes = b""
    scan: Scan | None = None
    stage: int = 0


def expect_course(job: Job, kind: type[_Course], *steps: Step) -> _Course:
    expect_step(job, *steps)
    if not isinstance(course := course_of(job), kind):
        raise not_part_of(job)
    return course


def expect_unscanned(course: ObservedCourse, source: Source | None = None) -> None:
    if (scan := course.scan) and not (source and source.scan):
        raise Refusal(f"It is being measured: {scan}.", link("Go to the bench", "bench"))


def require_plausible(nominal: Curve, reading: float, t90_c: float, slack_c: float = 3) -> None:
    """Loose enough for a bad thermometer, and tight enough for a wrong unit, type or place."""
    expected = nominal.reading(t90_c)
    allowed = (0.06 if nominal.kind == SPRT else 0.02) * abs(expected) + slack_c * nominal.slope(
        t90_c
    )
    if not abs(reading - expected) <= allowed:
        raise Refusal(
            f"{reading:.7g} {nominal.unit} is not this thermometer at {t90_c:.1f} °C, where "
            f"it reads about {expected:.4g} {nominal.unit}."
        )


def store(
    owner: Mapping[str, Any],
    kind: str,
    point: str,
    values: dict[str, Any],
    source: Source,
    user: User,
) -> Observation:
    """Inside a transition. `owner` names the job or the check thermocouple."""
    job: Job | None = owner.get("job")
    if job and job.arrived_on and source.day < job.arrived_on:
        raise Refusal(f"The thermometer arrived only on {job.arrived_on}.", field="measured_on")
    if job and job.shipped_on and source.day > job.shipped_on:
        raise Refusal(f"The thermometer left on {job.shipped_on}.", field="measured_on")
    for _, each in source.used:
        each.as_its_kind().require_usable(source.day)
    stored = {}
    if content := source.content:
        name = files.store(files.name_for("uploads", content), content)
        stored = {"stored_name": name, "sha256": files.digest(content)}
        same = Observation.objects.filter(sha256=stored["sha256"], set_aside=None)
        if twin := same.exclude(**{**owner, "point": point} if kind == "emf" else owner).first():
            notes.say(f"the same readings were recorded for {twin.job} as {twin}")
    is_simulated = Laboratory.objects.get().is_demonstration or bool(
        source.scan and source.scan.simulated
    )
    observation = Observation.objects.create(
        **owner,
        **stored,
        kind=kind,
        point=point,
        measured_on=source.day,
        values=values,
        used=[each.identity() | {"use": use} for use, each in source.used],
        scan=source.scan,
        stage=source.stage,
        file_name=source.file_name[-255:],
        simulated=is_simulated,
        recorded_by=user,
    )
    audit.seal_own(observation)
    subject = job or owner["check_thermocouple"]
    audit.record(
        user, "job.observed", subject, f"Recorded: {observation}", observation=observation.pk
    )
    return observation


def expect_correctable(job: Job) -> ObservedCourse:
    course = expect_course(job, ObservedCourse, Step.STABILIZATION, Step.CALIBRATION, Step.ANALYSIS)  # type: ignore[type-abstract]
    expect_unscanned(course)
    return course


def set_aside(
    job: Job, ids: Sequence[int], reason: str, user: User, *, is_mistake: bool = False
) -> None:
    """They are planned again. The report lists them, unless a mistake of entry is typed again."""
    with transition(job, user, Permission.WORK):
        chosen = [each for each in expect_correctable(job).valid if each.pk in ids]
        if not ids or len(chosen) < len(set(ids)):
            raise Refusal("Choose from the records that still count.", field="ids")
        if is_mistake and (read := next((each for each in chosen if each.scan_id), None)):
            raise Refusal(f"The bench measured {read}, so it was not typed.", field="is_mistake")
        for each in chosen:
            row = ObservationSetAside(
                observation=each,
                reason=require_text(reason),
                is_mistake=is_mistake,
                recorded_by=user,
            )
            row.save()
            audit.seal_own(row)
        start_again(job)
        summary = f"Set aside: {', '.join(dict.fromkeys(map(str, chosen)))}. {reason}"
        audit.record(user, "job.set_aside", job, summary, observations=list(ids))
