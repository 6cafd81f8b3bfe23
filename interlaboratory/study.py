"""A comparison's results as they stand, and their analysis."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from interlaboratory.models import Artefact, Comparison, Stay, Submission
from thermometry import comparisons
from thermometry.comparisons import round_trip, stability
from thermometry.comparisons.equivalence import Link, ParentResult, mk_per_w
from thermometry.files import comparisons as files


class PointResult(NamedTuple):
    w: float
    expanded_uncertainty_mk: float


class ExcludedResult(NamedTuple):
    lab: str
    point: str
    reason: str


@dataclass(frozen=True)
class Run:
    """A stay that has results, with the submission that counts."""

    stay: Stay
    submission: Submission
    name: str

    @property
    def lab(self) -> str:
        return self.stay.participant.name

    @property
    def results(self) -> dict[str, PointResult]:
        """The submitted result at each fixed point."""
        results = {}
        for row in self.submission.values["measurements"]:
            if row["point"] != "TPW":
                assert row["w"] is not None, "a submission without it is refused"
                assert row["expanded_uncertainty_mk"] is not None, "as above"
                results[row["point"]] = PointResult(row["w"], row["expanded_uncertainty_mk"])
        return results

    @property
    def water_points(self) -> list["WaterPoint"]:
        """R(TPW) on arrival and on departure, as far as they were given."""
        values = self.submission.values
        ends = {"arrival": values["arrival_ohm"], "departure": values["departure_ohm"]}
        return [WaterPoint(self, end, r_tpw_ohm) for end, r_tpw_ohm in ends.items() if r_tpw_ohm]


@dataclass(frozen=True)
class WaterPoint:
    run: Run
    end: str  # "arrival" or "departure"
    r_tpw_ohm: float


class Study:
    """The analysis of a comparison. `problems` prevent a report, and `notes` are printed in it."""

    def __init__(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self.pilot = comparison.pilot.name
        self.stays = list(comparison.stays.prefetch_related("submissions"))
        self.artefacts = list(comparison.artefacts.all())
        self.runs = list(self._runs())
        self.problems: list[str] = []
        self.notes: list[str] = []
        self.sensitivities: dict[tuple[int, str], float] = {}  # by thermometer's id and point
        self.loops_mk: dict[tuple[str, str], float] = {}  # by loop and point
        self.points: dict[str, comparisons.PointAnalysis] = {}
        # In a measurement assurance programme, each thermometer's difference at each point.
        self.trips: dict[Artefact, dict[str, comparisons.Difference]] = {}
        if comparison.is_programme:
            self._analyse_programme()
        else:
            self._analyse()
        for run in self.runs:
            approval = run.submission.approval
            if approval and (approval.is_withdrawn or approval.analysis.job.approval != approval):
                self.problems.append(f"Report {approval} no longer stands. Take {run.name} again.")

    def _runs(self) -> Iterator[Run]:
        for stay in self.stays:
            submissions = list(stay.submissions.all())
            if submissions and not stay.withdrawn_because:
                yield Run(stay, submissions[-1], stay.run or self._default_run_name(stay))

    def _default_run_name(self, stay: Stay) -> str:
        """The laboratory's name, with a number if it has several stays."""
        its_stays = [other for other in self.stays if other.participant == stay.participant]
        if len(its_stays) == 1:
            return str(stay.participant)
        return f"{stay.participant} {its_stays.index(stay) + 1}"

    @cached_property
    def links(self) -> list[Link]:
        text = self.comparison.links
        return files.read_links(text.encode()) if text else []

    @cached_property
    def parent_results(self) -> list[ParentResult]:
        text = self.comparison.parent_results
        return files.read_parent_results(text.encode()) if text else []

    @cached_property
    def entered_loops_mk(self) -> dict[tuple[str, str], float]:
        """The loops' expanded uncertainties that the pilot entered, by loop and point."""
        text = self.comparison.loops
        return files.read_loops(text.encode()) if text else {}

    @cached_property
    def excluded(self) -> list[ExcludedResult]:
        """The results that are left out of the reference value. With a parent, there are none."""
        if self.comparison.parent:
            return []
        names = {stay.participant_id: stay.participant.name for stay in self.stays}
        return [
            ExcludedResult(names[exclusion["participant"]], exclusion["point"], exclusion["reason"])
            for exclusion in self.comparison.exclusions
            if exclusion["participant"] in names
        ]

    def runs_of(self, artefact: Artefact) -> list[Run]:
        return [run for run in self.runs if run.stay.artefact == artefact]

    def pilot_runs_of(self, artefact: Artefact) -> list[Run]:
        return [run for run in self.runs_of(artefact) if run.lab == self.pilot]

    def water_points_of(self, artefact: Artefact) -> list[WaterPoint]:
        return [water for run in self.runs_of(artefact) for water in run.water_points]

    def _analyse(self) -> None:
        for point in self.comparison.points:
            runs = [run for run in self.runs if point in run.results]
            if all(run.lab == self.pilot for run in runs):
                self.notes.append(f"No participant has a result at {point}.")
                continue
            try:
                analysis = self._analyse_point(point, runs)
            except ValueError as error:
                self.problems.append(f"{point} cannot be analysed: {error}.")
                continue
            self.points[point] = analysis
            self.notes += self._notes_on(analysis, runs)
        if not (self.points or self.problems):
            self.problems.append("No participant has submitted results yet.")

    def _analyse_point(self, point: str, runs: Sequence[Run]) -> comparisons.PointAnalysis:
        comparison = self.comparison
        if comparison.parent and not self.links:
            raise ValueError("it has a parent, and no links")
        self._find_loop_uncertainties(point, runs)
        results = [
            comparisons.Result(run.lab, run.name, run.stay.loop, point, *run.results[point])
            for run in runs
        ]
        analysis = comparisons.analyse(
            results,
            self.pilot,
            self.links,
            self.loops_mk,
            method=comparison.method,
            excluded=[(result.lab, result.point) for result in self.excluded],
            shares_parent=comparison.shares_parent,
        )[point]
        # If the parent's results lack a link, this raises here, and not when the tables are made.
        analysis.to_parents(self.pilot, self.parent_results)
        return analysis

    def _find_loop_uncertainties(self, point: str, runs: Sequence[Run]) -> None:
        artefact_of_loop = {run.stay.loop: run.stay.artefact for run in runs}
        for loop, artefact in artefact_of_loop.items():
            if (loop, point) in self.entered_loops_mk:
                self.loops_mk[loop, point] = self.entered_loops_mk[loop, point]
                continue
            water_ohm = [
                water.r_tpw_ohm
                for water in self.water_points_of(artefact)
                if water.run.stay.loop == loop
            ]
            if len(water_ohm) < 2:
                raise ValueError(f"loop {loop} has too few R(TPW), so enter its uncertainty")
            sensitivity = self._sensitivity(artefact, point)
            self.sensitivities[artefact.pk, point] = sensitivity
            self.loops_mk[loop, point] = comparisons.loop_uncertainty_mk(water_ohm, sensitivity)

    def _sensitivity(self, artefact: Artefact, point: str) -> float:
        """The change of W for a change of R(TPW), from the pilot's first and last runs."""
        runs = [
            run for run in self.pilot_runs_of(artefact) if point in run.results and run.water_points
        ]
        if not runs:
            return stability.sensitivity(point, 0, 0)
        first = runs[0]
        last = runs[-1]
        w_change_mk = (last.results[point].w - first.results[point].w) * mk_per_w(point)
        water_ohm = [first.water_points[-1].r_tpw_ohm, last.water_points[-1].r_tpw_ohm]
        water_change_mk = stability.from_first_mk(water_ohm)[1]
        return stability.sensitivity(point, w_change_mk, water_change_mk)

    def _notes_on(self, analysis: comparisons.PointAnalysis, runs: Sequence[Run]) -> Iterator[str]:
        point = analysis.point
        if analysis.consensus and analysis.consensus.probability < 0.05:
            yield f"The results in the reference value at {point} fail the chi-squared test."
        pilot_runs = [run for run in runs if run.lab == self.pilot]
        for first, second in combinations(pilot_runs, 2):
            loop = first.stay.loop
            if second.stay.loop != loop:
                continue
            first_w, first_mk = first.results[point]
            second_w, second_mk = second.results[point]
            apart_mk = abs(first_w - second_w) * mk_per_w(point)
            if apart_mk > math.hypot(first_mk, second_mk, self.loops_mk[loop, point]):
                yield (
                    f"At {point}, {first.name} and {second.name} are {apart_mk:.2f} mK apart, "
                    f"which the uncertainty of loop {loop} does not cover."
                )

    def _analyse_programme(self) -> None:
        for artefact in self.artefacts:
            runs = self.runs_of(artefact)
            if [run.lab == self.pilot for run in runs] != [True, False, True]:
                self.problems.append(
                    f"{artefact} needs three results: here, there, and here again."
                )
                continue
            before, theirs, after = runs
            if trip := round_trip.at_points(before.results, theirs.results, after.results):
                self.trips[artefact] = trip
            else:
                self.problems.append(f"The three results of {artefact} have no point in common.")
