"""Where a job stands, and what can be done about it."""

from dataclasses import dataclass

from accounts.roles import Permission
from calibration.models import Job
from common.refusals import Link, link


@dataclass(frozen=True)
class Action:
    link: Link
    permission: Permission = Permission.WORK


@dataclass(frozen=True)
class Guidance:
    situation: str
    actions: tuple[Action, ...] = ()  # the first is the obvious one
    in_progress: bool = False  # a worker has the job
    needs_attention: bool = False


def job_action(
    job: Job, label: str, route: str, permission: Permission = Permission.WORK
) -> Action:
    """An action on a page whose address takes only the job's id."""
    return Action(link(label, route, job.pk), permission)


def go_to_the_bench(label: str = "Go to the bench") -> Action:
    return Action(link(label, "bench"))
