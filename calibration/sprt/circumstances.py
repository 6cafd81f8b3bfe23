"""What other records say about an SPRT's measurements, for its snapshot."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from calibration import evidence, history
from calibration.models import Job, Measurement
from calibration.sprt.dependence import bridge_of

# The keys of a snapshot that hold a value for each measurement's id.
BY_MEASUREMENT = ("true_currents", "resistor_drifts_ppm")
_SAME_SETTING = 2e-3  # 1.414 mA and √2 mA are one setting of a bridge


def of_sprt(
    job: Job, stabilization: Sequence[Measurement], run: Sequence[Measurement]
) -> dict[str, Any]:
    return {
        "receipt": _receipt(job, stabilization),
        "true_currents": {str(m.pk): _true_currents(m) for m in (*stabilization, *run)},
        "resistor_drifts_ppm": {str(m.pk): _drift_ppm(m) for m in run if m.point == "TPW"},
    }


def _receipt(job: Job, stabilization: Sequence[Measurement]) -> dict[str, Any] | None:
    if not stabilization:
        return None
    received, last = stabilization[0], stabilization[-1]
    return {
        "as_received": _water_point(received),
        "annealed": _water_point(last) if last.anneal_id else None,
        "last": _last_calibration(job, received),
    }


def _water_point(measurement: Measurement) -> dict[str, Any]:
    return {
        "id": measurement.pk,
        "measured_on": measurement.measured_on.isoformat(),
        "readings": [asdict(each) for each in measurement.with_corrections().readings],
    }


def _last_calibration(job: Job, received: Measurement) -> dict[str, Any] | None:
    """The newest report from here, or certificate from elsewhere, that gives an R(273.16 K)."""
    for entry in reversed(history.of(job.thermometer)):
        source = entry.source
        is_earlier = source.pk < job.pk if isinstance(source, Job) else True
        if is_earlier and entry.day <= received.measured_on and entry.water_ohm:
            title = (
                f"report {source.approval}"
                if isinstance(source, Job)
                else f"certificate {source.number} of {source.issuer}"
            )
            values = [list(each) for each in entry.water_ohm_by_current]
            return {"title": f"{title}, measured on {entry.day}", "r_tpw_ohm": values}
    return None


def _true_currents(measurement: Measurement) -> dict[str, Any] | None:
    """From the bridge's last test that measured both settings (SP 250-81 section 6.4.6)."""
    settings_ma = sorted({reading.current_ma for reading in measurement.readings.all()})
    if len(settings_ma) != 2 or not settings_ma[0] or not (bridge := bridge_of(measurement)):
        return None
    for day, pairs_ma in evidence.programme().current_tests(bridge.pk, measurement.measured_on):
        true_ma = [
            next((true for tested, true in pairs_ma if abs(tested / s - 1) < _SAME_SETTING), None)
            for s in settings_ma
        ]
        if None not in true_ma:
            return {"true_ma": true_ma, "tested_on": day.isoformat()}
    return None


def _drift_ppm(measurement: Measurement) -> float:
    """Of its resistor since the certificate; a year's, if the certificate has no date."""
    if not (resistor := measurement.resistor):
        return 0.0
    days = (
        (measurement.measured_on - resistor.calibrated_on).days if resistor.calibrated_on else 365
    )
    return resistor.drift_ppm_per_year * days / 365.25
