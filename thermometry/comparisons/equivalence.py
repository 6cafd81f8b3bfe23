"""Degrees of equivalence (APMP-K3 sections 6 to 9). Every uncertainty is expanded, at k = 2."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from thermometry import its90
from thermometry.comparisons.reference_values import Consensus, consensus


@dataclass(frozen=True)
class Result:
    lab: str
    run: str
    loop: str
    point: str
    w: float
    expanded_uncertainty_mk: float


@dataclass(frozen=True)
class Link:
    """A laboratory that took part in the parent comparison too."""

    lab: str
    point: str
    parent_difference_mk: float  # from the parent's reference value
    cell_change_mk: float  # its new cell, less its old one
    uncorrelated_expanded_uncertainty_mk: float  # in each of the two comparisons
    parent_reference_expanded_uncertainty_mk: float
    cell_change_expanded_uncertainty_mk: float = 0.0  # for the bilateral differences alone


@dataclass(frozen=True)
class ParentResult:
    lab: str
    point: str
    difference_mk: float  # from the parent's reference value
    expanded_uncertainty_mk: float  # the laboratory's own


@dataclass(frozen=True)
class Difference:
    difference_mk: float
    expanded_uncertainty_mk: float

    @property
    def ratio(self) -> float:
        return self.difference_mk / self.expanded_uncertainty_mk


def mk_per_w(point: str) -> float:
    return 1000 / its90.reference_slope(its90.FIXED_POINTS[point].t90_k)


def _shares(sizes: Iterable[float]) -> list[float]:
    """Each value's share of a mean that is weighted by these uncertainties."""
    weights = [size**-2 for size in sizes]
    return [weight / sum(weights) for weight in weights]


def _averaged(results: Sequence[Result], values: Iterable[float]) -> float:
    """The weighted mean of `values`, one for each of a laboratory's runs.

    It serves for their uncertainties too, since the errors of one laboratory's runs go together.
    """
    shares = _shares(result.expanded_uncertainty_mk for result in results)
    return sum(share * value for share, value in zip(shares, values, strict=True))


class PointAnalysis:
    """The comparison at one fixed point. `reference` is the reference value less the pilot's."""

    def __init__(
        self,
        results: Sequence[Result],
        pilot: str,
        links: Sequence[Link],
        loops_mk: Mapping[str, float],
        method: str,
        excluded: Collection[str],
        shares_parent: bool,
    ) -> None:
        self.point = results[0].point
        self.pilot = pilot
        self.loops_mk = loops_mk
        self._results = results
        self._links = links
        self._shares_parent = shares_parent
        self.pilot_w = self._pilot_values()
        self.to_pilot: dict[str, Difference] = {}
        self._in_loops: dict[str, dict[str, float]] = {}  # each laboratory's share of each loop
        for lab in dict.fromkeys(result.lab for result in results):
            self._compare_with_pilot(lab)
        self.links = {link.lab: self._link(link) for link in links}
        self.consensus: Consensus | None = None
        if links:
            self.reference = self._linked_reference()
            self.equivalence = {lab: self._linked_equivalence(lab) for lab in self.to_pilot}
        else:
            self._take_consensus(method, excluded)

    def _pilot_values(self) -> dict[str, float]:
        """The pilot's mean W in each loop."""
        w_by_loop = {}
        for loop in dict.fromkeys(result.loop for result in self._results):
            runs = [run for run in self._results if (run.lab, run.loop) == (self.pilot, loop)]
            if not runs:
                raise ValueError(f"{self.pilot} has no result at {self.point} in loop {loop}")
            if loop not in self.loops_mk:
                raise ValueError(f"loop {loop} has no uncertainty at {self.point}")
            w_by_loop[loop] = _averaged(runs, (result.w for result in runs))
        return w_by_loop

    def _compare_with_pilot(self, lab: str) -> None:
        """Fill in `to_pilot` and `_in_loops` for one laboratory."""
        runs = self._runs_that_count(lab)
        sizes_mk = [run.expanded_uncertainty_mk for run in runs]
        if lab == self.pilot:
            difference_mk = 0.0
        else:
            differences_mk = (
                (run.w - self.pilot_w[run.loop]) * mk_per_w(self.point) for run in runs
            )
            difference_mk = _averaged(runs, differences_mk)
        self.to_pilot[lab] = Difference(difference_mk, _averaged(runs, sizes_mk))
        self._in_loops[lab] = dict.fromkeys(self.pilot_w, 0.0)
        for run, share in zip(runs, _shares(sizes_mk), strict=True):
            self._in_loops[lab][run.loop] += share

    def _runs_that_count(self, lab: str) -> list[Result]:
        runs = [result for result in self._results if result.lab == lab]
        linking_labs = {link.lab for link in self._links} - {self.pilot}
        linking_loops = {result.loop for result in self._results if result.lab in linking_labs}
        # Section 7: the pilot stands in the loop through which the link was made.
        if lab == self.pilot and linking_loops:
            return [run for run in runs if run.loop in linking_loops]
        return runs

    def _loop_mk(self, *labs: str) -> float:
        """The uncertainty from the labs' loops. One that they share counts once (section 9.1)."""
        shares = {loop: max(self._in_loops[lab][loop] for lab in labs) for loop in self.pilot_w}
        return math.hypot(*(share * self.loops_mk[loop] for loop, share in shares.items()))

    def _with_loop_mk(self, lab: str) -> float:
        return math.hypot(self.to_pilot[lab].expanded_uncertainty_mk, self._loop_mk(lab))

    def _link(self, link: Link) -> Difference:
        """The parent's reference value less the pilot's, by way of one linking laboratory."""
        if link.lab not in self.to_pilot:
            raise ValueError(f"{link.lab} is a link, but has no result at {self.point}")
        from_parent_mk = link.parent_difference_mk + link.cell_change_mk
        size_mk = math.hypot(
            link.parent_reference_expanded_uncertainty_mk,
            math.sqrt(2) * link.uncorrelated_expanded_uncertainty_mk,  # once in each comparison
        )
        return Difference(self.to_pilot[link.lab].difference_mk - from_parent_mk, size_mk)

    def _averaged_over_links(self, common_mk: Sequence[float], own_mk: Iterable[float]) -> float:
        """The uncertainty of a mean over the links.

        The report takes even what the links have in common as independent, and so does this
        unless `shares_parent` is set.
        """
        count = len(self._links)
        common = fmean(common_mk) if self._shares_parent else math.hypot(*common_mk) / count
        return math.hypot(common, math.hypot(*own_mk) / count)

    def _linked_reference(self) -> Difference:
        size_mk = self._averaged_over_links(
            [link.parent_reference_expanded_uncertainty_mk for link in self._links],
            (math.sqrt(2) * link.uncorrelated_expanded_uncertainty_mk for link in self._links),
        )
        return Difference(fmean(link.difference_mk for link in self.links.values()), size_mk)

    def _linked_equivalence(self, lab: str) -> Difference:
        size_mk = math.hypot(self._with_loop_mk(lab), self.reference.expanded_uncertainty_mk)
        return Difference(self.to_pilot[lab].difference_mk - self.reference.difference_mk, size_mk)

    def _take_consensus(self, method: str, excluded: Collection[str]) -> None:
        included = [lab for lab in self.to_pilot if lab not in excluded]
        if len(included) < 2:
            raise ValueError(f"a reference value at {self.point} needs two laboratories")
        sizes_mk = {lab: self._with_loop_mk(lab) / 2 for lab in self.to_pilot}
        values = [self.to_pilot[lab].difference_mk for lab in included]
        agreed = consensus(values, [sizes_mk[lab] for lab in included], method)
        self.consensus = agreed
        self.reference = Difference(agreed.value, 2 * agreed.standard_uncertainty)
        self.equivalence = {}
        for lab, to_pilot in self.to_pilot.items():
            index = included.index(lab) if lab in included else None
            size_mk = 2 * agreed.difference_uncertainty(sizes_mk[lab], index)
            self.equivalence[lab] = Difference(to_pilot.difference_mk - agreed.value, size_mk)

    def bilateral(self, lab: str, other: str) -> Difference:
        """The result of `lab` less that of `other`."""
        first = self.to_pilot[lab]
        second = self.to_pilot[other]
        size_mk = math.hypot(
            first.expanded_uncertainty_mk, second.expanded_uncertainty_mk, self._loop_mk(lab, other)
        )
        return Difference(first.difference_mk - second.difference_mk, size_mk)

    def to_parents(self, lab: str, parents: Iterable[ParentResult]) -> dict[str, Difference]:
        """Section 9.2: `lab` less each of the parent's participants but the linking ones."""
        in_parent = {parent.lab: parent for parent in parents if parent.point == self.point}
        if not in_parent or not self._links:
            return {}
        if missing := [name for name in self.links if name not in in_parent]:
            raise ValueError(f"the parent's results lack {missing[0]} at {self.point}")
        links_mk = [self._through_link_mk(link, in_parent[link.lab]) for link in self._links]
        differences = {}
        for name, parent in in_parent.items():
            if name in self.links:
                continue
            difference_mk = self.equivalence[lab].difference_mk - parent.difference_mk
            common_mk = [parent.expanded_uncertainty_mk] * len(links_mk)
            size_mk = math.hypot(
                self._with_loop_mk(lab), self._averaged_over_links(common_mk, links_mk)
            )
            differences[name] = Difference(difference_mk, size_mk)
        return differences

    def _through_link_mk(self, link: Link, in_parent: ParentResult) -> float:
        """The uncertainty that one linking laboratory adds to a bilateral difference."""
        here_mk = 0.0 if link.lab == self.pilot else self.to_pilot[link.lab].expanded_uncertainty_mk
        return math.hypot(
            in_parent.expanded_uncertainty_mk, link.cell_change_expanded_uncertainty_mk, here_mk
        )


def analyse(
    results: Iterable[Result],
    pilot: str,
    links: Iterable[Link] = (),
    loops_mk: Mapping[tuple[str, str], float] | None = None,
    *,
    method: str = "weighted-mean",
    excluded: Collection[tuple[str, str]] = (),
    shares_parent: bool = False,
) -> dict[str, PointAnalysis]:
    """The analysis of each point, hottest first.

    The keys of `loops_mk` are (loop, point), and `excluded` holds (laboratory, point). With
    `shares_parent`, what the links have in common counts in full.
    """
    results = list(results)
    links = list(links)
    if pilot not in {result.lab for result in results}:
        raise ValueError(f"the pilot, {pilot}, has no result")
    points = {result.point for result in results}
    analyses = {}
    for point in sorted(points, key=lambda name: -its90.FIXED_POINTS[name].t90_k):
        its_results = [result for result in results if result.point == point]
        its_links = [link for link in links if link.point == point]
        if links and not its_links:
            raise ValueError(f"there is no link at {point}")
        if loops_mk is None:
            its_loops_mk = {result.loop: 0.0 for result in its_results}
        else:
            its_loops_mk = {loop: size for (loop, at), size in loops_mk.items() if at == point}
        left_out = {lab for lab, at in excluded if at == point}
        analyses[point] = PointAnalysis(
            its_results, pilot, its_links, its_loops_mk, method, left_out, shares_parent
        )
    return analyses
