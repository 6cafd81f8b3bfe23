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
    weights = [each**-2 for each in sizes]
    return [each / sum(weights) for each in weights]


def _averaged(results: Sequence[Result], values: Iterable[float]) -> float:
    """One laboratory's runs. Its uncertainty is averaged too, since their errors go together."""
    shares = _shares(each.expanded_uncertainty_mk for each in results)
    return sum(share * value for share, value in zip(shares, values, strict=True))


class PointAnalysis:
    """Of one fixed point. `reference` is the reference value less the pilot's."""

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
        self.point, self.pilot, self._results = results[0].point, pilot, results
        self._links, self.loops_mk, self._shares_parent = links, loops_mk, shares_parent
        self.pilot_w = self._pilot_values()
        self.to_pilot: dict[str, Difference] = {}
        self._in_loops: dict[str, dict[str, float]] = {}  # each laboratory's share of each loop
        for lab in dict.fromkeys(each.lab for each in results):
            self._add(lab)
        self.links = {each.lab: self._link(each) for each in links}
        self.consensus: Consensus | None = None
        if links:
            self.reference = self._linked_reference()
            self.equivalence = {lab: self._linked_equivalence(lab) for lab in self.to_pilot}
        else:
            self._take_consensus(method, excluded)

    def _pilot_values(self) -> dict[str, float]:
        found = {}
        for loop in dict.fromkeys(each.loop for each in self._results):
            own = [e for e in self._results if (e.lab, e.loop) == (self.pilot, loop)]
            if not own:
                raise ValueError(f"{self.pilot} has no result at {self.point} in loop {loop}")
            if loop not in self.loops_mk:
                raise ValueError(f"loop {loop} has no uncertainty at {self.point}")
            found[loop] = _averaged(own, (each.w for each in own))
        return found

    def _add(self, lab: str) -> None:
        own = [each for each in self._results if each.lab == lab]
        linking = {each.lab for each in self._links} - {self.pilot}
        # Section 7: the pilot stands in the loop through which the link was made.
        if lab == self.pilot and (loops := {e.loop for e in self._results if e.lab in linking}):
            own = [each for each in own if each.loop in loops]
        apart = ((each.w - self.pilot_w[each.loop]) * mk_per_w(self.point) for each in own)
        sizes_mk = [each.expanded_uncertainty_mk for each in own]
        apart_mk = 0.0 if lab == self.pilot else _averaged(own, apart)
        self.to_pilot[lab] = Difference(apart_mk, _averaged(own, sizes_mk))
        self._in_loops[lab] = dict.fromkeys(self.pilot_w, 0.0)
        for each, share in zip(own, _shares(sizes_mk), strict=True):
            self._in_loops[lab][each.loop] += share

    def _loop_mk(self, *labs: str) -> float:
        """Section 9.1: a loop that two laboratories share counts once."""
        shares = {loop: max(self._in_loops[lab][loop] for lab in labs) for loop in self.pilot_w}
        return math.hypot(*(share * self.loops_mk[loop] for loop, share in shares.items()))

    def _with_loop_mk(self, lab: str) -> float:
        return math.hypot(self.to_pilot[lab].expanded_uncertainty_mk, self._loop_mk(lab))

    def _link(self, link: Link) -> Difference:
        if link.lab not in self.to_pilot:
            raise ValueError(f"{link.lab} is a link, but has no result at {self.point}")
        then_mk, twice = link.parent_difference_mk + link.cell_change_mk, math.sqrt(2)
        size_mk = math.hypot(
            link.parent_reference_expanded_uncertainty_mk,
            twice * link.uncorrelated_expanded_uncertainty_mk,
        )
        return Difference(self.to_pilot[link.lab].difference_mk - then_mk, size_mk)

    def _averaged_over_links(self, common_mk: Sequence[float], own_mk: Iterable[float]) -> float:
        """The report takes even what the links have in common as independent."""
        count = len(self._links)
        common = fmean(common_mk) if self._shares_parent else math.hypot(*common_mk) / count
        return math.hypot(common, math.hypot(*own_mk) / count)

    def _linked_reference(self) -> Difference:
        size_mk = self._averaged_over_links(
            [each.parent_reference_expanded_uncertainty_mk for each in self._links],
            (math.sqrt(2) * each.uncorrelated_expanded_uncertainty_mk for each in self._links),
        )
        return Difference(fmean(each.difference_mk for each in self.links.values()), size_mk)

    def _linked_equivalence(self, lab: str) -> Difference:
        size_mk = math.hypot(self._with_loop_mk(lab), self.reference.expanded_uncertainty_mk)
        return Difference(self.to_pilot[lab].difference_mk - self.reference.difference_mk, size_mk)

    def _take_consensus(self, method: str, excluded: Collection[str]) -> None:
        inside = [lab for lab in self.to_pilot if lab not in excluded]
        if len(inside) < 2:
            raise ValueError(f"a reference value at {self.point} needs two laboratories")
        sizes_mk = {lab: self._with_loop_mk(lab) / 2 for lab in self.to_pilot}
        values = [self.to_pilot[lab].difference_mk for lab in inside]
        self.consensus = found = consensus(values, [sizes_mk[lab] for lab in inside], method)
        self.reference = Difference(found.value, 2 * found.standard_uncertainty)
        self.equivalence = {}
        for lab, own in self.to_pilot.items():
            index = inside.index(lab) if lab in inside else None
            size_mk = 2 * found.difference_uncertainty(sizes_mk[lab], index)
            self.equivalence[lab] = Difference(own.difference_mk - found.value, size_mk)

    def bilateral(self, lab: str, other: str) -> Difference:
        """`lab` less `other`."""
        first, second = self.to_pilot[lab], self.to_pilot[other]
        sizes_mk = (each.expanded_uncertainty_mk for each in (first, second))
        size_mk = math.hypot(*sizes_mk, self._loop_mk(lab, other))
        return Difference(first.difference_mk - second.difference_mk, size_mk)

    def to_parents(self, lab: str, parents: Iterable[ParentResult]) -> dict[str, Difference]:
        """Section 9.2: `lab` less each of the parent's participants but the linking ones."""
        then = {each.lab: each for each in parents if each.point == self.point}
        if missing := [name for name in self.links if then and name not in then]:
            raise ValueError(f"the parent's results lack {missing[0]} at {self.point}")
        own_mk = [
            math.hypot(
                then[each.lab].expanded_uncertainty_mk,
                each.cell_change_expanded_uncertainty_mk,
                self.to_pilot[each.lab].expanded_uncertainty_mk * (each.lab != self.pilot),
            )
            for each in self._links
            if then
        ]
        return {
            name: Difference(
                self.equivalence[lab].difference_mk - each.difference_mk,
                math.hypot(
                    self._with_loop_mk(lab),
                    self._averaged_over_links([each.expanded_uncertainty_mk] * len(own_mk), own_mk),
                ),
            )
            for name, each in then.items()
            if own_mk and name not in self.links
        }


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
    """By point, hottest first. `loops_mk` is by loop and point, and `excluded` has laboratories
    with points. With `shares_parent`, what the links have in common counts in full.
    """
    results, links, found = list(results), list(links), {}
    if pilot not in {each.lab for each in results}:
        raise ValueError(f"the pilot, {pilot}, has no result")
    for point in sorted({e.point for e in results}, key=lambda p: -its90.FIXED_POINTS[p].t90_k):
        own = [each for each in results if each.point == point]
        its_links = [each for each in links if each.point == point]
        if links and not its_links:
            raise ValueError(f"there is no link at {point}")
        given = dict.fromkeys(((e.loop, point) for e in own), 0.0) if loops_mk is None else loops_mk
        its_loops = {loop: size for (loop, at), size in given.items() if at == point}
        left_out = {lab for lab, at in excluded if at == point}
        found[point] = PointAnalysis(
            own, pilot, its_links, its_loops, method, left_out, shares_parent
        )
    return found
