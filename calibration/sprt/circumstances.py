"""What other records say about an SPRT's measurements, for its snapshot."""

from collections.abc import Sequence

from calibration import evidence, history
from calibration.models import Job, Measurement
from calibration.sprt.dependence import bridge_of
from calibration.sprt.types import Circumstances, LastCalibration, Receipt, TrueCurrents
from calibration.stored import BareMeasurement

_SAME_SETTING = 2e-3  # 1.414 mA and √2 mA are one setting of a bridge


def of_sprt(
    job: Job, stabilization: Sequence[Measurement], run: Sequence[Measurement]
) -> Circumstances:
    water_points = [measurement for measurement in run if measurement.point == "TPW"]
    return {
        "receipt": _receipt(job, stabilization),
        "true_currents": {
            str(measurement.pk): _true_currents(measurement)
            for measurement in (*stabilization, *run)
        },
        "resistor_drifts_ppm": {str(water.pk): _drift_ppm(water) for water in water_points},
    }


def _receipt(job: Job, stabilization: Sequence[Measurement]) -> Receipt | None:
    if not stabilization:
        return None
    received = stabilization[0]
    last = stabilization[-1]
    return {
        "as_received": _water_point(received),
        "annealed": _water_point(last) if last.anneal_id else None,
        "last": _last_calibration(job, received),
    }


def _water_point(measurement: Measurement) -> BareMeasurement:
    return {
        "id": measurement.pk,
        "measured_on": measurement.measured_on.isoformat(),
        "readings": [reading.as_json() for reading in measurement.with_corrections().readings],
    }


def _last_calibration(job: Job, received: Measurement) -> LastCalibration | None:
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
            pairs = [list(pair) for pair in entry.water_ohm_by_current]
            return {"title": f"{title}, measured on {entry.day}", "r_tpw_ohm": pairs}
    return None


def _true_currents(measurement: Measurement) -> TrueCurrents | None:
    """What the bridge's last test of both settings found (SP 250-81 section 6.4.6)."""
    settings_ma = sorted({reading.current_ma for reading in measurement.readings.all()})
    if len(settings_ma) != 2 or not settings_ma[0] or not (bridge := bridge_of(measurement)):
        return None
    for day, pairs_ma in evidence.programme().current_tests(bridge.pk, measurement.measured_on):
        low_ma, high_ma = (_true_ma(setting_ma, pairs_ma) for setting_ma in settings_ma)
        if low_ma is not None and high_ma is not None:
            return {"true_ma": [low_ma, high_ma], "tested_on": day.isoformat()}
    return None


def _true_ma(setting_ma: float, pairs_ma: Sequence[Sequence[float]]) -> float | None:
    """What flowed at this setting, among a test's pairs of a setting and its true current."""
    for tested_ma, true_ma in pairs_ma:
        if abs(tested_ma / setting_ma - 1) < _SAME_SETTING:
            return true_ma
    return None


def _drift_ppm(measurement: Measurement) -> float:
    """Its resistor's drift since the certificate; a year's, if the certificate has no date."""
    if not (resistor := measurement.resistor):
        return 0.0
    days = 365
    if resistor.calibrated_on:
        days = (measurement.measured_on - resistor.calibrated_on).days
    return resistor.drift_ppm_per_year * days / 365.25
