"""A stored snapshot's observations, read again from their raw records."""

from typing import Any

from accounts import audit
from calibration.models import Analysis, Observation
from instruments.measuring import replay
from thermometry import cryostat

_READ = ("rows", "second_rows", "heating_mk", "drift")  # of an observation; the rest are standards


def records_used(analysis: Analysis) -> list[int]:
    return [kept["id"] for kept in analysis.inputs["observations"]]


def observations_read_again(analysis: Analysis) -> list[dict[str, Any]]:
    rows = Observation.objects.filter(job=analysis.job_id)
    return [kept | _observed(rows.get(pk=kept["id"])) for kept in analysis.inputs["observations"]]


def _observed(observation: Observation) -> dict[str, Any]:
    values, kind = observation.values, observation.kind
    found = {name: value for name, value in values.items() if name in _READ}
    result = observation.scan and replay.result(observation.scan, observation.stage)
    if result and kind == Observation.Kind.EMF:
        return found | {"rows": [values["rows"][0] | {"emf_mv": result["emf_mv"]}]}
    assert observation.job is not None, "an analysis has no check thermocouple's"
    rows = result and result["rows"][audit.key(observation.job)]
    if kind == Observation.Kind.HEATING:
        readings_ohm = rows or (values["at_1_ma_ohm"], values["at_2_ma_ohm"])
        return found | {"heating_mk": cryostat.self_heating_mk(*readings_ohm)}
    return found | result | {"rows": rows} if result else found
