"""A stored snapshot's observations, read again from their raw records."""

from accounts import audit
from calibration.models import Analysis, Observation
from calibration.observations.kinds import kind_named
from calibration.observations.types import inputs_of


def records_used(analysis: Analysis) -> list[int]:
    return [stored["id"] for stored in inputs_of(analysis)["observations"]]


def observations_read_again(analysis: Analysis) -> list[dict[str, object]]:
    """The snapshot's observations with their readings taken again. The standards are kept."""
    of_job = Observation.objects.filter(job=analysis.job_id)
    read_again = []
    for stored in inputs_of(analysis)["observations"]:
        observation = of_job.get(pk=stored["id"])
        readings = kind_named(observation.kind).readings_taken_again(observation)
        read_again.append({**stored, **readings})
    return read_again


def item_of(observation: Observation) -> str:
    """The key under which a scan's result holds the rows of this observation."""
    assert observation.job is not None, "an analysis uses no check thermocouple's observation"
    return audit.key(observation.job)
