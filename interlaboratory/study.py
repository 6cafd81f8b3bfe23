"""A comparison's results as they stand, and their analysis."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, TypeVar

from interlaboratory.models import Artefact, Comparison, Stay, Submission
from thermometry import comparisons
from thermometry.comparisons import round_trip, stability
from thermometry.comparisons.equivalence import mk_per_w
from thermometry.files import comparisons as files

_Read = TypeVar("_Read")
READERS: dict[str, Callable[[bytes], Any]] = {
    "links": files.read_links,
    "parent_results": files.read_parent_results,
    "loops": files.read_loops,
}


@dataclass(frozen=True)
class Run:
    stay: Stay
    submission: Submission
    name: str

    @property
    def lab(self) -> str:
        return self.stay.participant.name

    @property
    def rows(self) -> dict[str, dict[str, Any]]:
        return {
            e["point"]: e for e in self.submission.values["measurements"] if e["point"] != "TPW"
        }

    @property
    def calibration(self) -> dict[str, tuple[float, float]]:
        return {point: (e["w"], e["expanded_uncertainty_mk"]) for point, e in self.rows.items()}

    @property
    def water_ohm(self) -> list[tuple[str, float]]:
        ends = ((end, self.submission.values[f"{end}_ohm"]) for end in ("arrival", "departure"))
        return [(end, value) for end, value in ends if value]


class Study:
    """`problems` keep it from a report; `notes` go into one."""

    def __init__(self, comparison: Comparison) -> None:
        self.comparison, self.pilot = comparison, comparison.pilot.name
        self.stays = list(comparison.stays.prefetch_related("submissions"))
        self.artefacts = list(comparison.artefacts.all())
        self.runs = list(self._runs())
        self.problems: list[str] = []
        self.notes: list[str] = []
        self.sensitivities: dict[tuple[int, str], float] = {}  # by thermometer and point
        self.loops_mk: dict[tuple[str, str], float] = {}
        self.points: dict[str, comparisons.PointAnalysis] = {}
        self.trips: dict[Artefact, dict[str, comparisons.Difference]] = {}
        (self._analyse_programme if comparison.is_programme else self._analyse)()
        for run in self.runs:
            approval = run.submission.approval
            if approval and (approval.is_withdrawn or approval.analysis.job.approval != approval):
                self.problems.append(f"Report {approval} no longer stands. Take {run.name} again.")

    def _runs(self) -> Iterator[Run]:
        for stay in self.stays:
            own = [each for each in self.stays if each.participant == stay.participant]
            name = stay.run or f"{stay.participant}{f' {own.index(stay) + 1}' * (len(own) > 1)}"
            if (submitted := list(stay.submissions.all())) and not stay.withdrawn_because:
                yield Run(stay, submitted[-1], name)

    def given(self, name: str) -> Any:
        text = getattr(self.comparison, name)
        return READERS[name](text.encode()) if text else {}

    def runs_of(self, artefact: Artefact, *, is_pilot: bool = False) -> list[Run]:
        own = [each for each in self.runs if each.stay.artefact == artefact]
        return [each for each in own if each.lab == self.pilot] if is_pilot else own

    def water_of(self, artefact: Artefact) -> list[tuple[Run, str, float]]:
        return [(run, *each) for run in self.runs_of(artefact) for each in run.water_ohm]

    @cached_property
    def excluded(self) -> list[tuple[str, str, str]]:
        names = {each.participant_id: each.participant.name for each in self.stays}
        own = [] if self.comparison.parent else self.comparison.exclusions
        return [
            (names[e["participant"]], e["point"], e["reason"])
            for e in own
            if e["participant"] in names
        ]

    def _analyse(self) -> None:
        comparison, links = self.comparison, self.given("links")
        for point in comparison.points:
            runs = [each for each in self.runs if point in each.rows]
            if all(each.lab == self.pilot for each in runs):
                self.notes.append(f"No participant has a result at {point}.")
                continue
            results = [
                comparisons.Result(e.lab, e.name, e.stay.loop, point, *e.calibration[point])
                for e in runs
            ]
            try:
                if comparison.parent and not links:
                    raise ValueError("it has a parent, and no links")
                self._find_loops(point, runs)
                found = comparisons.analyse(
                    results,
                    self.pilot,
                    links,
                    self.loops_mk,
                    method=comparison.method,
                    excluded=[each[:2] for each in self.excluded],
                    shares_parent=comparison.shares_parent,
                )
                found[point].to_parents(self.pilot, self.given("parent_results"))
            except ValueError as error:
                self.problems.append(f"{point} cannot be analysed: {error}.")
                continue
            self.points |= found
            self.notes += self._doubts(found[point], runs)
        if not (self.points or self.problems):
            self.problems.append("No participant has submitted results yet.")

    def _find_loops(self, point: str, runs: Sequence[Run]) -> None:
        entered = self.given("loops")
        for loop, artefact in {each.stay.loop: each.stay.artefact for each in runs}.items():
            if (loop, point) in entered:
                self.loops_mk[loop, point] = entered[loop, point]
                continue
            water_ohm = [ohm for run, _, ohm in self.water_of(artefact) if run.stay.loop == loop]
            if len(water_ohm) < 2:
                raise ValueError(f"loop {loop} has too few R(TPW), so enter its uncertainty")
            factor = self.sensitivities[artefact.pk, point] = self._sensitivity(artefact, point)
            self.loops_mk[loop, point] = comparisons.loop_uncertainty_mk(water_ohm, factor)

    def _sensitivity(self, artefact: Artefact, point: str) -> float:
        own = [e for e in self.runs_of(artefact, is_pilot=True) if point in e.rows and e.water_ohm]
        if not own:
            return stability.sensitivity(point, 0, 0)
        w_mk = (own[-1].rows[point]["w"] - own[0].rows[point]["w"]) * mk_per_w(point)
        water_mk = stability.from_first_mk([own[0].water_ohm[-1][1], own[-1].water_ohm[-1][1]])[1]
        return stability.sensitivity(point, w_mk, water_mk)

    def _doubts(self, found: comparisons.PointAnalysis, runs: Sequence[Run]) -> Iterator[str]:
        point = found.point
        if found.consensus and found.consensus.probability < 0.05:
            yield f"The results in the reference value at {point} fail the chi-squared test."
        for first, second in combinations((each for each in runs if each.lab == self.pilot), 2):
            (a, a_mk), (b, b_mk), loop = (
                first.calibration[point],
                second.calibration[point],
                first.stay.loop,
            )
            apart_mk = abs(a - b) * mk_per_w(point)
            if loop == second.stay.loop and apart_mk > math.hypot(
                a_mk, b_mk, self.loops_mk[loop, point]
            ):
                yield (
                    f"At {point}, {first.name} and {second.name} are {apart_mk:.2f} mK apart, "
                    f"which the uncertainty of loop {loop} does not cover."
                )

    def _analyse_programme(self) -> None:
        for artefact in self.artefacts:
            runs = self.runs_of(artefact)
            if [each.lab == self.pilot for each in runs] != [True, False, True]:
                self.problems.append(
                    f"{artefact} needs three results: here, there, and here again."
                )
            elif trip := round_trip.at_points(*(each.calibration for each in runs)):
                self.trips[artefact] = trip
            else:
                self.problems.append(f"The three results of {artefact} have no point in common.")
