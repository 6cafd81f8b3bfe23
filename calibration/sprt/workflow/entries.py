"""A measurement as someone enters it: the checks that all entries get, and their storage."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, cast

from django.db.models import Max

from accounts import audit
from accounts.models import Laboratory, User
from calibration import seals
from calibration.models import Job, Measurement, Reading, SetAside
from common.refusals import Refusal, link, refusing_bad_values
from instruments import holds
from instruments.models import Cell, CheckSprt, Equipment, Resistor, Run
from thermometry import formatting, its90, sprt
from thermometry.its90.fixed_points import scale_point
from thermometry.sprt import plausibility
from thermometry.sprt.measurements import change_mk

# Further than this from the defined temperature, it is not a cell's realization.
_REALIZATION_WITHIN_K = 0.1
_LEAST_SELF_HEATING_MK = -1.0  # below zero by more than any noise
_DOUBTFUL_SELF_HEATING_MK = -0.05
# Between two readings of a stable thermometer in one cell, this much is a knock or a typing error.
DOUBTFUL_CHANGE_MK = 10.0


@dataclass(frozen=True)
class Entry:
    """One measurement as it was typed, uploaded or read, before it has been checked."""

    readings: Sequence[sprt.Reading]
    cell: Cell
    already_corrected: bool
    measured_on: date
    resistor: Resistor | None = None
    confirmed: bool = False  # someone has looked again at a value that was queried
    run: Run | None = None  # if a bench measured it
    bridge: Equipment | None = None  # if no bench measured it
    # The mistyped measurement that it corrects, whose equipment may have been retired since.
    replaces: Measurement | None = None

    @property
    def point(self) -> str:
        return scale_point(self.readings[0].point)

    def refusal(self, message: str) -> Refusal:
        """A refusal with this message, which names the row if the entry is from a file."""
        text = self.readings[0].about(message)
        return Refusal(text[0].upper() + text[1:])

    def query(self, doubt: str) -> None:
        """Refuse a value that is possible but more likely mistyped, until it is confirmed."""
        if not self.confirmed:
            raise Refusal(
                f"{doubt} Check the entry; if it is right, confirm it.", field="confirmed"
            )

    def require_not_before(self, earlier: Measurement | None) -> None:
        if earlier and self.measured_on < earlier.measured_on:
            raise Refusal(
                f"This cannot be of {self.measured_on}, since it follows the {earlier}.",
                field="measured_on",
            )

    def __str__(self) -> str:
        values = "; ".join(
            f"{formatting.plain(reading.resistance_ohm)} Ω at {reading.current_ma:g} mA"
            for reading in self.readings
        )
        return f"{values} ({'already corrected' if self.already_corrected else 'as read'})"


class Draft:
    """An entry that has passed the checks, ready to be compared and then saved."""

    def __init__(self, entry: Entry, job: Job | None, nominal_ohm: float, r_tpw_ohm: float) -> None:
        _require_coherent(entry, job)
        self._entry = entry
        is_demonstration = Laboratory.objects.get().is_demonstration
        self._row = Measurement(
            job=job,
            point=entry.readings[0].point,
            measured_on=entry.measured_on,
            cell=entry.cell,
            resistor=entry.resistor,
            bridge=entry.bridge,
            already_corrected=entry.already_corrected,
            conditions=entry.cell.conditions if entry.cell.confirmed_at else None,
            nominal_ohm=nominal_ohm,
            run=entry.run,
            simulated=is_demonstration or bool(entry.run and entry.run.simulated),
        )
        with refusing_bad_values():
            self.corrected = self._row.correct(list(entry.readings))
            for reading in self.corrected.readings:
                plausibility.require_plausible(reading, r_tpw_ohm)
        heating_mk = plausibility.self_heating_mk(self.corrected, r_tpw_ohm)
        if not _LEAST_SELF_HEATING_MK <= heating_mk <= plausibility.NOTABLE_SELF_HEATING_MK:
            raise entry.refusal(
                f"the two resistances at {entry.point} imply a self-heating of {heating_mk:.1f} "
                "mK, where an SPRT has a few. Check them, and which current each belongs to."
            )
        if heating_mk < _DOUBTFUL_SELF_HEATING_MK:
            entry.query("The higher current has the lower resistance.")

    def query_if_far_from(self, earlier: Measurement) -> None:
        """Query an R(TPW) that has moved too far from an earlier one."""
        moved_mk = change_mk(earlier.with_corrections(), self.corrected)
        if abs(moved_mk) > DOUBTFUL_CHANGE_MK:
            self._entry.query(f"That is {moved_mk:+.1f} mK from the {earlier}.")

    def save(self, user: User, purpose: Measurement.Purpose, **fields: Any) -> Measurement:
        """Store and seal it. `fields` sets further fields of the measurement."""
        row = self._row
        if row.job:
            last = row.job.measurements.aggregate(last=Max("sequence"))["last"]
            row.sequence = (last or 0) + 1
        for name, value in {"recorded_by": user, "purpose": purpose, **fields}.items():
            setattr(row, name, value)
        row.save()
        Reading.objects.bulk_create(
            Reading(
                measurement=row,
                resistance_ohm=reading.resistance_ohm,
                current_ma=cast("float", reading.current_ma),
                immersion_cm=reading.immersion_cm,
                pressure_kpa=reading.pressure_kpa,
                t90_c=reading.t90_c,
            )
            for reading in self._entry.readings
        )
        audit.seal(row, seals.measurement)
        return row


def draft_for(job: Job, entry: Entry, r_tpw_ohm: float | None) -> Draft:
    """A draft for a job's thermometer. `r_tpw_ohm` is what it is known to have."""
    assert job.thermometer.nominal_ohm is not None, "inspection records it"
    assert r_tpw_ohm is not None, "stabilization starts at the water point"
    return Draft(entry, job, job.thermometer.nominal_ohm, r_tpw_ohm)


def draft_for_check(check_sprt: CheckSprt, entry: Entry) -> Draft:
    return Draft(entry, None, check_sprt.r_tpw_ohm, check_sprt.r_tpw_ohm)


def _require_coherent(entry: Entry, job: Job | None) -> None:
    _require_fitting_cell(entry)
    _require_usable_equipment(entry)
    _require_named(entry)
    if job and job.arrived_on and entry.measured_on < job.arrived_on:
        raise Refusal(f"The thermometer arrived only on {job.arrived_on}.", field="measured_on")
    if job and job.shipped_on and entry.measured_on > job.shipped_on:
        raise Refusal(f"The thermometer left on {job.shipped_on}.", field="measured_on")
    for reading in entry.readings:
        _require_coherent_reading(reading, entry, job)


def _require_fitting_cell(entry: Entry) -> None:
    cell = entry.cell
    point = entry.readings[0].point
    # A corrected value may have been carried from one gallium point to the other.
    fits = (
        scale_point(cell.point) == entry.point if entry.already_corrected else cell.point == point
    )
    if not fits:
        raise entry.refusal(
            f"{point} is the {its90.FIXED_POINTS[point].description}, but {cell} realizes the "
            f"{its90.FIXED_POINTS[cell.point].description} ({cell.point})."
        )


def _require_usable_equipment(entry: Entry) -> None:
    """The equipment of a mistyped measurement was checked when that was entered."""
    mistyped = entry.replaces
    checked_ids = (mistyped.cell_id, mistyped.resistor_id, mistyped.bridge_id) if mistyped else ()
    for equipment in (entry.cell, entry.resistor, entry.bridge):
        if equipment and equipment.pk not in checked_ids:
            equipment.as_its_kind().require_usable(entry.measured_on)


def _require_coherent_reading(reading: sprt.Reading, entry: Entry, job: Job | None) -> None:
    if reading.current_ma is None:
        raise entry.refusal("the current is missing.")
    has_conditions = reading.immersion_cm is not None or reading.pressure_kpa is not None
    if entry.already_corrected and has_conditions:
        raise entry.refusal(
            "an immersion depth or pressure is given for resistances that are already "
            "corrected, which would correct them twice."
        )
    if reading.t90_c is None:
        return
    if job and job.ordered_service.scale != "ITS-90":
        raise entry.refusal("t90_c is on the ITS-90, and this job is on the IPTS-68.")
    point = entry.readings[0].point
    if abs(reading.t90_c - its90.FIXED_POINTS[point].t90_c) > _REALIZATION_WITHIN_K:
        raise entry.refusal(f"{reading.t90_c:g} °C is too far from {point} for a cell to realize.")


def _require_named(entry: Entry) -> None:
    """Leaving the bridge or the resistor out must not be a way round its hold."""
    if entry.run:
        return
    for kind in ("bridge", "resistor"):
        was_unnamed = entry.replaces is not None and not getattr(entry.replaces, kind)
        if getattr(entry, kind) or was_unnamed:
            continue
        if hold := holds.of_kind(kind).first():
            raise Refusal(
                f"{hold.equipment} is on hold, so say which {kind} was used.",
                link("See the hold", "assurance_of", hold.equipment_id),
                field=kind,
            )


def set_aside_rows(
    measurements: Sequence[Measurement], cause: SetAside.Cause, reason: str, user: User
) -> None:
    for measurement in measurements:
        row = SetAside.objects.create(
            measurement=measurement, cause=cause, reason=reason, recorded_by=user
        )
        audit.seal(row, seals.setaside)
