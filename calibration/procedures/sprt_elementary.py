"""An SPRT job's snapshot to the inputs of the elementary model. Nothing here reads the database."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from thermometry import its90, sprt
from thermometry.its90.corrections import STANDARD_PRESSURE_KPA
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.uncertainty import Budget, Component, Input
from thermometry.uncertainty.budgets import cell_values
from thermometry.uncertainty.elementary import ElementaryInputs, Visit

_Stored = Mapping[str, Any]
_AT_EACH_CURRENT = ("ratio", "scatter", "current", "bath_temperature")
# SP 250-81 section 4.4 pairs 100 Ω with 25.5 Ω.
_RESISTOR_PER_NOMINAL = 100 / 25.5


def measurement_of(stored: _Stored) -> sprt.Measurement:
    return sprt.Measurement(tuple(sprt.Reading(**each) for each in stored["readings"]))


def system_budget(inputs: _Stored, measurement: _Stored) -> _Stored:
    budgets = inputs["system_budgets"]
    found: _Stored = budgets.get(str(measurement.get("bridge")), budgets["default"])
    return found


def gaps(inputs: _Stored) -> list[str]:
    """What the model has to do without."""
    found = []
    for each in inputs["measurements"]:
        components = Budget.from_json(system_budget(inputs, each)).components
        if not each["recorded"]["currents"]:
            if not any(c.acts_on == "scatter" and c.size for c in components):
                found.append(
                    "typed and uploaded results have no scatter, and the measuring system's budget "
                    "gives none for them"
                )
            if not each["recorded"]["resistor"]:
                found.append("not every measurement names its reference resistor")
    return list(dict.fromkeys(found))


def inputs_of(inputs: _Stored, current_ma: float | None) -> ElementaryInputs:
    """For the coefficient set at `current_ma`."""
    builder = _Builder(inputs, current_ma)
    pairs = [
        (builder.visit(each, each["point"]), builder.visit(water, f"TPW after {each['point']}"))
        for each, water in pairwise(inputs["measurements"])
        if each["point"] != "TPW"
    ]
    errors = list(builder.errors.values())
    return ElementaryInputs(pairs, errors, builder.correlations, at_zero_power=current_ma == 0)


class _Builder:
    def __init__(self, inputs: _Stored, current_ma: float | None) -> None:
        self._inputs, self._current_ma = inputs, current_ma
        self.errors: dict[tuple[Any, ...], Input] = {}
        self.correlations: dict[tuple[str, str], float] = {}

    def visit(self, stored: _Stored, label: str) -> Visit:
        measurement, recorded = measurement_of(stored), stored["recorded"]
        currents_ma = measurement.currents_ma
        if 0 in currents_ma:  # entered already extrapolated
            currents_ma = (self._current_ma or 0.0,)
        visit = Visit(stored["point"], self._cell_estimates(measurement, recorded))
        self._add_readings(visit, label, measurement, currents_ma, recorded)

        cell, system = (
            self._inputs["cells"][str(stored["cell"])],
            system_budget(self._inputs, stored),
        )
        resistor_name = (recorded["resistor"] or {}).get("name", "Resistor")
        for budget, owner in ((cell["uncertainty"], cell["name"]), (system, "Measuring system")):
            for component in Budget.from_json(budget).components:
                is_superfluous = component.acts_on == "scatter" and recorded["currents"]
                if component.size and component.used_in != "tabulated" and not is_superfluous:
                    sharer = resistor_name if component.acts_on.startswith("resistor") else owner
                    holder = sharer if component.scope == "shared" else label
                    self._add(visit, component, holder, (owner, budget["title"]), len(currents_ma))
        return visit

    def _cell_estimates(self, measurement: sprt.Measurement, recorded: _Stored) -> dict[str, float]:
        """Corrections that were made before entry are as uncertain as those made here."""
        first = min(measurement.readings, key=lambda r: r.current_ma != self._current_ma)
        given = {"immersion_cm": first.immersion_cm, "pressure_kpa": first.pressure_kpa}
        conditions = recorded["conditions"] | {k: v for k, v in given.items() if v is not None}
        values = cell_values(first.point, conditions)
        values["self_heating"] = its90.external_self_heating_mk(
            self._current_ma or 0.0, values["self_heating"], recorded["nominal_ohm"]
        )
        modelled_mk = (
            values["head_coefficient"] * values["immersion"]
            + values["pressure_coefficient"] * (values["pressure"] - STANDARD_PRESSURE_KPA)
            + values["self_heating"]
        )
        sensor_k = its90.reference_temperature_k(measurement.at(self._current_ma).wr)
        applied_mk = 1000 * (sensor_k - its90.FIXED_POINTS[first.point].t90_k)
        return values | {"temperature": modelled_mk - applied_mk}

    def _add_readings(
        self,
        visit: Visit,
        label: str,
        measurement: sprt.Measurement,
        currents_ma: tuple[float, ...],
        recorded: _Stored,
    ) -> None:
        resistor = recorded["resistor"] or {}
        resistor_ohm = resistor.get(
            "resistance_ohm", _RESISTOR_PER_NOMINAL * recorded["nominal_ohm"]
        )
        tempco, certified_c = (
            1e-6 * resistor.get("coefficient_ppm_per_k", 0),
            resistor.get("certified_at_c", 25),
        )
        visit.estimates |= {
            "resistor": resistor_ohm,
            "resistor_tempco": tempco,
            "resistor_temperature": certified_c + ZERO_CELSIUS_K,
        }
        if resistor:
            certificate = Input(
                f"{resistor['name']}: certified value",
                0,
                1e-6 * resistor["expanded_uncertainty_ppm"] / 2,
            )
            visit.add_error("resistor", self._error((resistor["name"],), certificate), resistor_ohm)
        by_current = {each["current_ma"]: each for each in recorded["currents"]}
        for n, current_ma in enumerate(currents_ma, 1):
            seen = by_current.get(current_ma, {})
            bath_c = seen.get("bath_c", certified_c)
            in_bath_ohm = resistor_ohm * (1 + tempco * (bath_c - certified_c))
            read = [r.resistance_ohm for r in measurement.readings if r.current_ma == current_ma]
            visit.estimates |= {
                f"ratio_{n}": math.fsum(read) / len(read) / in_bath_ohm,
                f"current_{n}": current_ma,
                f"bath_temperature_{n}": bath_c + ZERO_CELSIUS_K,
            }
            if seen:
                name, size = (
                    f"{label}: scatter at {current_ma:g} mA",
                    seen["scatter_ohm"] / in_bath_ohm,
                )
                scatter = Input(name, 0, size, "normal", seen["degrees_of_freedom"])
                visit.add_error(f"ratio_{n}", self._error((label, n), scatter))

    def _add(
        self, visit: Visit, component: Component, holder: str, source: tuple[str, str], count: int
    ) -> None:
        acts_on, quantities = component.acts_on, [component.acts_on]
        if acts_on in _AT_EACH_CURRENT:
            quantities = [f"{acts_on.replace('scatter', 'ratio')}_{n + 1}" for n in range(count)]
        # The two currents of one measurement stay two inputs, correlated as in the paper.
        are_correlated = acts_on == "current" and component.scope == "measurement"
        are_several = len(quantities) > 1 and (component.scope == "reading" or are_correlated)
        names = []
        for quantity in quantities:
            which = f" ({quantity[-1]})" if are_several else ""
            error = Input(
                f"{holder}: {component.name}{which}",
                0,
                component.standard_size,
                component.distribution,
                component.degrees_of_freedom,
            )
            names.append(self._error((*source, holder, component.name, which), error))
            visit.add_error(quantity, names[-1], component.multiplier(visit.estimates[quantity]))
        if are_correlated and are_several:
            self.correlations[names[0], names[1]] = 1.0

    def _error(self, key: tuple[Any, ...], error: Input) -> str:
        """The name of the one input with this key. Two budgets may use one name."""
        if key not in self.errors:
            name, taken = error.name, {each.name for each in self.errors.values()}
            while name in taken:
                name += "′"
            self.errors[key] = replace(error, name=name)
        return self.errors[key].name
