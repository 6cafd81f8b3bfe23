"""Storing an observation, and setting one aside."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Self, TypeVar

from accounts import audit
from accounts.models import Laboratory, User
from accounts.roles import Permission
from calibration.models import Job, Observation, ObservationSetAside, Step
from calibration.observations.course import ObservedCourse
from calibration.observations.kinds import kind_named
from calibration.observations.types import UsedIdentity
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
from instruments.models import CheckThermocouple, Equipment, Scan
from thermometry.by_comparison.curves import SPRT, Curve
from thermometry.files import notes

_Course = TypeVar("_Course", bound=ObservedCourse)


@dataclass(frozen=True)
class Source:
    """Where readings came from."""

    day: date
    used: Sequence[tuple[str, Equipment]] = ()  # each piece of equipment, after its use
    file_name: str = ""
    content: bytes = b""
    scan: Scan | None = None
    stage: int = 0

    def with_standards(self, *standards: tuple[str, Equipment]) -> Self:
        """The same source, with these at the head of `used`."""
        return replace(self, used=[*standards, *self.used])


def expect_course(job: Job, kind: type[_Course], *steps: Step) -> _Course:
    """The job's course. Refuses a job with another kind of course, or at another step."""
    expect_step(job, *steps)
    course = course_of(job)
    if not isinstance(course, kind):
        raise not_part_of(job)
    return course


def expect_unscanned(course: ObservedCourse, source: Source | None = None) -> None:
    """Refuses while a scan measures the thermometer, unless the readings come from a scan."""
    if (scan := course.scan) and not (source and source.scan):
        raise Refusal(f"It is being measured: {scan}.", link("Go to the bench", "bench"))


def require_few_rows(count: int, most: int = 2000) -> None:
    if count > most:
        raise Refusal(f"The limit is {most} rows.")


def require_plausible(nominal: Curve, reading: float, t90_c: float, slack_c: float = 3) -> None:
    """Refuses a reading that is far from the nominal curve.

    The limit is loose enough for a bad thermometer, and tight enough for a wrong unit, type or
    place.
    """
    expected = nominal.reading(t90_c)
    share = 0.06 if nominal.kind == SPRT else 0.02
    allowed = share * abs(expected) + slack_c * nominal.slope(t90_c)
    if not abs(reading - expected) <= allowed:
        raise Refusal(
            f"{reading:.7g} {nominal.unit} is not this thermometer at {t90_c:.1f} °C, where "
            f"it reads about {expected:.4g} {nominal.unit}."
        )


def store(
    owner: Job | CheckThermocouple,
    kind: Observation.Kind,
    point: str,
    values: Mapping[str, object],
    source: Source,
    user: User,
) -> Observation:
    """Saves and seals an observation. Call it inside a transition."""
    used: list[UsedIdentity] = [{**item.identity(), "use": use} for use, item in source.used]
    observation = Observation(
        kind=kind,
        point=point,
        measured_on=source.day,
        values=values,
        used=used,
        scan=source.scan,
        stage=source.stage,
        file_name=source.file_name[-255:],
        simulated=_is_simulated(source),
        recorded_by=user,
    )
    if isinstance(owner, Job):
        _require_in_laboratory(owner, source.day)
        observation.job = owner
    else:
        observation.check_thermocouple = owner
    for _, item in source.used:
        item.as_its_kind().require_usable(source.day)
    if content := source.content:
        observation.stored_name = files.store(files.name_for("uploads", content), content)
        observation.sha256 = files.digest(content)
        _note_any_twin(observation, owner)
    observation.save()
    audit.seal_own(observation)
    summary = f"Recorded: {observation}"
    audit.record(user, "job.observed", owner, summary, observation=observation.pk)
    return observation


def _require_in_laboratory(job: Job, day: date) -> None:
    if job.arrived_on and day < job.arrived_on:
        raise Refusal(f"The thermometer arrived only on {job.arrived_on}.", field="measured_on")
    if job.shipped_on and day > job.shipped_on:
        raise Refusal(f"The thermometer left on {job.shipped_on}.", field="measured_on")


def _is_simulated(source: Source) -> bool:
    if source.scan and source.scan.simulated:
        return True
    return Laboratory.objects.get().is_demonstration


def _note_any_twin(observation: Observation, owner: Job | CheckThermocouple) -> None:
    """Tells the user if the same file has been recorded for something else."""
    from_same_upload = owner.observations.all()
    if kind_named(observation.kind).has_file_for_each_point:
        from_same_upload = from_same_upload.filter(point=observation.point)
    same_file = Observation.objects.filter(sha256=observation.sha256, set_aside=None)
    if twin := same_file.exclude(pk__in=from_same_upload).first():
        notes.say(f"the same readings were recorded for {twin.job} as {twin}")


def expect_correctable(job: Job) -> ObservedCourse:
    """The job's course. Refuses if its observations cannot be set aside now."""
    expect_step(job, Step.STABILIZATION, Step.CALIBRATION, Step.ANALYSIS)
    course = course_of(job)
    if not isinstance(course, ObservedCourse):
        raise not_part_of(job)
    expect_unscanned(course)
    return course


def set_aside(
    job: Job, ids: Sequence[int], reason: str, user: User, *, is_mistake: bool = False
) -> None:
    """Sets observations aside, so that their points are planned again.

    The report lists them, unless they were a mistake of entry and are typed again.
    """
    with transition(job, user, Permission.WORK):
        valid = expect_correctable(job).valid
        chosen = [observation for observation in valid if observation.pk in ids]
        if not ids or len(chosen) < len(set(ids)):
            raise Refusal("Choose from the records that still count.", field="ids")
        scanned = [observation for observation in chosen if observation.scan_id]
        if is_mistake and scanned:
            raise Refusal(
                f"The bench measured {scanned[0]}, so it was not typed.", field="is_mistake"
            )
        for observation in chosen:
            row = ObservationSetAside(
                observation=observation,
                reason=require_text(reason),
                is_mistake=is_mistake,
                recorded_by=user,
            )
            row.save()
            audit.seal_own(row)
        start_again(job)
        names = dict.fromkeys(str(observation) for observation in chosen)
        summary = f"Set aside: {', '.join(names)}. {reason}"
        audit.record(user, "job.set_aside", job, summary, observations=list(ids))
