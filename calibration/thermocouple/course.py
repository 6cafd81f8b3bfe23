"""A thermocouple's way through the fixed points (NIST SP 260-134 section 4)."""

from typing import Any

from calibration.models import Observation, Step
from calibration.next_action import Guidance, go_to_the_bench, job_action
from calibration.observations.course import ObservedCourse
from calibration.thermocouple.analysis import POINTS, PROFILED
from common.refusals import Refusal
from instruments.models import Cell, CheckThermocouple, EmfBench
from thermometry.thermocouples.immersion import LEAST_IMMERSION_CM
from thermometry.uncertainty import water

FIRST_ANNEAL, OVERNIGHT_ANNEAL = "First anneal", "Overnight anneal"
HOT_H, OVERNIGHT_H = 1.0, 10.0  # at 1000 °C and at 450 °C
DEPTHS_EACH_WAY = 4
_Kind = Observation.Kind


class ThermocoupleCourse(ObservedCourse):
    @property
    def first_step(self) -> Step:
        return Step.STABILIZATION if self.anneal_due == FIRST_ANNEAL else Step.CALIBRATION

    def at(self, point: str) -> list[Observation]:
        return [each for each in self.valid if (each.kind, each.point) == (_Kind.EMF, point)]

    def _directions(self, point: str) -> list[str]:
        """Once for each depth at which the junction is in equilibrium."""
        rows = (row for each in self.at(point) for row in each.values["rows"])
        visited = {(row["direction"], row["immersion_cm"]) for row in rows}
        return [way for way, cm in visited if way == "full" or cm > LEAST_IMMERSION_CM]

    def _is_done(self, point: str) -> bool:
        ways = self._directions(point)
        least = DEPTHS_EACH_WAY if point in PROFILED else 0
        return "full" in ways and min(ways.count("in"), ways.count("out")) >= least

    @property
    def pending(self) -> list[str]:
        return [each for each in POINTS if not self._is_done(each)]

    def next_depth(self, full_cm: float) -> tuple[float, str]:
        """In and out in steps of a fifth of the usable depth: 2 cm, in an 18 cm cell."""
        point, step_cm = self.pending[0], (full_cm - LEAST_IMMERSION_CM) / (DEPTHS_EACH_WAY + 1)
        ways = self._directions(point)
        if point in PROFILED and (taken := ways.count("in")) < DEPTHS_EACH_WAY:
            return round(full_cm - (DEPTHS_EACH_WAY - taken) * step_cm, 1), "in"
        if "full" not in ways:
            return full_cm, "full"
        return round(full_cm - (ways.count("out") + 0.5) * step_cm, 1), "out"

    @property
    def anneal_due(self) -> str:
        if self.job.annealing_waiver:
            return ""
        if not any(each.point == FIRST_ANNEAL for each in self.valid):
            return FIRST_ANNEAL
        if not self.pending:
            return ""
        # A point that is being corrected had its anneal when it was first measured.
        is_begun = any(each.point == self.pending[0] for each in self.recorded)
        return OVERNIGHT_ANNEAL if self.valid[-1].kind == _Kind.EMF and not is_begun else ""

    def next_step(self) -> Guidance:
        return self._measuring() if self.anneal_due and not self.scan else super().next_step()

    def expect_complete(self) -> None:
        super().expect_complete()
        if self.anneal_due:
            raise Refusal("Its first anneal has been set aside. Record it again.")

    def _measuring(self) -> Guidance:
        job = self.job
        if self.anneal_due:
            protocol = f"for {OVERNIGHT_H:g} h or more at 450 °C"
            if self.anneal_due == FIRST_ANNEAL:
                protocol = f"for {HOT_H:g} h at 1000 °C, cool it over 3 h, and hold it {protocol}"
            record = job_action(job, "Record the anneal", "record_couple_anneal")
            return Guidance(f"Anneal it {protocol}.", (record,))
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
        """Each check thermocouple that was not in the cell on the day of one of its results."""
        last = [own[-1] for point in POINTS if (own := self.at(point))]
        return [
            (check, each)
            for each in last
            for check in CheckThermocouple.objects.filter(point=each.point, in_service=True)
            if not check.observations.filter(
                measured_on=each.measured_on, values__cell=each.values["cell"]
            ).exists()
        ]

    def snapshot(self) -> dict[str, Any]:
        unchecked = list(dict.fromkeys(each.point for _, each in self.checks_due()))
        cells = Cell.objects.filter(pk__in=self.equipment_ids)
        return super().snapshot() | {
            "waiver": self.job.annealing_waiver,
            "unchecked": unchecked,
            # Standard uncertainties. No water point divides an emf.
            "cells_mk": {str(c.pk): water.without_share(c.tabulated).standard_mk for c in cells},
        }

    def with_issued_standards(
        self, earlier: dict[str, Any], inputs: dict[str, Any]
    ) -> dict[str, Any]:
        is_same = _ids(inputs) == _ids(earlier)
        inputs = inputs | {"cells_mk": inputs["cells_mk"] | earlier.get("cells_mk", {})}
        return super().with_issued_standards(
            earlier, inputs | {"unchecked": earlier["unchecked"]} if is_same else inputs
        )


def _ids(inputs: dict[str, Any]) -> list[int]:
    return [each["id"] for each in inputs["observations"]]
