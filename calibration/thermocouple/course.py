"""A thermocouple's way through the fixed points (NIST SP 260-134 section 4)."""

from typing import Any

from calibration.models import Observation, Step
from calibration.next_action import Guidance, go_to_the_bench, job_action
from calibration.observations.course import ObservedCourse, ids_in
from calibration.stored import Snapshot
from calibration.thermocouple.analysis import POINTS, PROFILED
from calibration.thermocouple.types import Direction, EmfRow, ThermocoupleSnapshot, emf_values
from common.refusals import Refusal
from instruments.models import Cell, CheckThermocouple, EmfBench
from thermometry.thermocouples.immersion import LEAST_IMMERSION_CM
from thermometry.uncertainty import water

FIRST_ANNEAL = "First anneal"
OVERNIGHT_ANNEAL = "Overnight anneal"
HOT_H = 1.0  # at 1000 °C
OVERNIGHT_H = 10.0  # at 450 °C
DEPTHS_EACH_WAY = 4
_Kind = Observation.Kind


def is_deep_enough(row: EmfRow) -> bool:
    """Whether the junction was deep enough to be in equilibrium."""
    if row["direction"] == "full":
        return True
    assert row["immersion_cm"] is not None, "ice is measured only at full immersion"
    return row["immersion_cm"] > LEAST_IMMERSION_CM


def count_depths(rows: list[EmfRow], direction: Direction) -> int:
    """How many different depths, of those that are deep enough, were read in this direction."""
    usable = [row for row in rows if row["direction"] == direction and is_deep_enough(row)]
    return len({row["immersion_cm"] for row in usable})


class ThermocoupleCourse(ObservedCourse):
    analysis_template = "calibration/thermocouple/analysis.html"

    @property
    def first_step(self) -> Step:
        return Step.STABILIZATION if self.anneal_due == FIRST_ANNEAL else Step.CALIBRATION

    def at(self, point: str) -> list[Observation]:
        """The emfs at this point that count."""
        return [
            observation
            for observation in self.valid
            if observation.kind == _Kind.EMF and observation.point == point
        ]

    def _rows_at(self, point: str) -> list[EmfRow]:
        return [row for observation in self.at(point) for row in emf_values(observation)["rows"]]

    def _is_done(self, point: str) -> bool:
        rows = self._rows_at(point)
        if not count_depths(rows, "full"):
            return False
        if point not in PROFILED:
            return True
        return min(count_depths(rows, "in"), count_depths(rows, "out")) >= DEPTHS_EACH_WAY

    @property
    def pending(self) -> list[str]:
        return [point for point in POINTS if not self._is_done(point)]

    def next_depth(self, full_cm: float) -> tuple[float, Direction]:
        """The next immersion at the point that is due, in a cell that is `full_cm` deep.

        A profile goes in and out in steps of a fifth of the usable depth: 2 cm, in an 18 cm cell.
        """
        point = self.pending[0]
        rows = self._rows_at(point)
        step_cm = (full_cm - LEAST_IMMERSION_CM) / (DEPTHS_EACH_WAY + 1)
        steps_to_go = DEPTHS_EACH_WAY - count_depths(rows, "in")
        if point in PROFILED and steps_to_go > 0:
            return round(full_cm - steps_to_go * step_cm, 1), "in"
        if not count_depths(rows, "full"):
            return full_cm, "full"
        return round(full_cm - (count_depths(rows, "out") + 0.5) * step_cm, 1), "out"

    @property
    def anneal_due(self) -> str:
        """The name of the anneal that must come next; empty if none must."""
        if self.job.annealing_waiver:
            return ""
        if not any(observation.point == FIRST_ANNEAL for observation in self.valid):
            return FIRST_ANNEAL
        if not self.pending:
            return ""
        # A point that is being corrected had its anneal when it was first measured.
        is_begun = any(observation.point == self.pending[0] for observation in self.recorded)
        if self.valid[-1].kind == _Kind.EMF and not is_begun:
            return OVERNIGHT_ANNEAL
        return ""

    def next_step(self) -> Guidance:
        if self.anneal_due and not self.scan:
            return self._annealing()
        return super().next_step()

    def _annealing(self) -> Guidance:
        protocol = f"for {OVERNIGHT_H:g} h or more at 450 °C"
        if self.anneal_due == FIRST_ANNEAL:
            protocol = f"for {HOT_H:g} h at 1000 °C, cool it over 3 h, and hold it {protocol}"
        record = job_action(self.job, "Record the anneal", "record_couple_anneal")
        return Guidance(f"Anneal it {protocol}.", (record,))

    def _measuring(self) -> Guidance:
        job = self.job
        point = self.pending[0]
        actions = []
        if EmfBench.objects.exists():
            actions.append(go_to_the_bench("Measure on the bench"))
        actions.append(job_action(job, f"Record {point}", "record_emf"))
        if self.observations_set_aside and not job.annealing_waiver:
            actions.append(job_action(job, "Record an anneal before it", "record_couple_anneal"))
        what = f"the immersion profile at {point}" if point in PROFILED else f"its emf at {point}"
        return Guidance(f"Measure {what}.", tuple(actions))

    def checks_due(self) -> list[tuple[CheckThermocouple, Observation]]:
        """Each check thermocouple that was not in the cell on the day of the job's last emf at
        its point, with that emf.
        """
        due = []
        for point in POINTS:
            if not (observations := self.at(point)):
                continue
            last = observations[-1]
            for check in CheckThermocouple.objects.filter(point=point, in_service=True):
                on_that_day = check.observations.filter(measured_on=last.measured_on)
                if not on_that_day.filter(values__cell=emf_values(last)["cell"]).exists():
                    due.append((check, last))
        return due

    def expect_complete(self) -> None:
        super().expect_complete()
        if self.anneal_due:
            raise Refusal("Its first anneal has been set aside. Record it again.")

    def snapshot(self) -> ThermocoupleSnapshot:
        unchecked = [observation.point for _, observation in self.checks_due()]
        cells = Cell.objects.filter(pk__in=self.equipment_ids)
        return {
            **self.observed_snapshot(),
            "waiver": self.job.annealing_waiver,
            "unchecked": list(dict.fromkeys(unchecked)),
            # The water point's share is left out, since no water point divides an emf.
            "cells_mk": {
                str(cell.pk): water.without_share(cell.tabulated).standard_mk for cell in cells
            },
        }

    def with_issued_standards(
        self, earlier: ThermocoupleSnapshot, inputs: ThermocoupleSnapshot
    ) -> Snapshot[Any]:
        amended = inputs.copy()
        amended["cells_mk"] = inputs["cells_mk"] | earlier.get("cells_mk", {})
        if ids_in(inputs) == ids_in(earlier):
            amended["unchecked"] = earlier["unchecked"]
        return super().with_issued_standards(earlier, amended)
