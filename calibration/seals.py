"""What the seal of each kind of record covers. Stored seals depend on it, so a list here never
changes; migrations pass their own models.
"""

from collections.abc import Callable
from typing import Any

from common.fingerprints import fields_of

_RECORD = "recorded_by_id recorded_at"
_DECISION = "signatory_id name job_title at"


def measurement(row: Any) -> list[Any]:
    names = (
        "job_id purpose sequence point measured_on cell_id resistor_id bridge_id plateau_id "
        "anneal_id upload_id run_id already_corrected conditions nominal_ohm checks "
        "simulated recorded_by_id recorded_at"
    )
    reading = "resistance_ohm current_ma immersion_cm pressure_kpa t90_c"
    contents = [fields_of(row, names), [fields_of(r, reading) for r in row.readings.order_by("id")]]
    if row.run:
        raw = "at sweep current_ma text resistance_ohm oil_bath_c counted"
        contents.append(fields_of(row.run, "plan results simulated"))
        contents.append([fields_of(each, raw) for each in row.run.readings.order_by("id")])
    return contents


def upload(row: Any) -> list[Any]:
    return fields_of(row, "job_id name stored_name sha256 recorded_by_id")


def anneal(row: Any) -> list[Any]:
    return fields_of(row, f"job_id temperature_c duration_h departure consent firing_id {_RECORD}")


def setaside(row: Any) -> list[Any]:
    return fields_of(row, f"measurement_id anneal_id cause reason {_RECORD}")


def waiver(row: Any) -> list[Any]:
    return fields_of(row, f"job_id point reason {_RECORD}")


def analysis(row: Any) -> list[Any]:
    return fields_of(row, "job_id procedure format_version software_version inputs results")


def concession(row: Any) -> list[Any]:
    return fields_of(row, f"analysis_id reason {_DECISION}")


def approval(row: Any) -> list[Any]:
    names = "analysis_id report_number draft_sha256 token check_url amendment_id"
    return fields_of(row, f"{names} {_DECISION}")


def amendment(row: Any) -> list[Any]:
    return fields_of(row, f"replaces_id reason details {_DECISION}")


def withdrawal(row: Any) -> list[Any]:
    return fields_of(row, f"approval_id reason {_DECISION}")


BY_MODEL: dict[str, Callable[[Any], list[Any]]] = {
    f"calibration.{each.__name__}": each
    for each in (
        measurement,
        upload,
        anneal,
        setaside,
        waiver,
        analysis,
        concession,
        approval,
        amendment,
        withdrawal,
    )
}
