"""An SPRT job's snapshot to the inputs of the elementary model. Nothing here reads the database."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from calibration.sprt.snapshot_reading import measurement_of
from thermometry import its90, sprt
from thermometry.its90.corrections import STANDARD_PRESSURE_KPA
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.uncertainty import Budget, Component, Input, water
from thermometry.uncertainty.budgets import cell_values
from thermometry.uncertainty.elementary import ElementaryInputs, Visit

_Stored = Mapping[str, Any]
_AT_EACH_CURRENT = ("ratio", "scatter", "current", "bath_temperature")
# SP 250-81 section 4.4 pairs 100 Ω with 25.5 Ω.
_RESISTOR_PER_NOMINAL = 100 / 25.5


def system_budget(inputs: _Stored, measurement: _Stored) -> _Stored:
    budgets = inputs["system_budgets"]
    found: _Stored = budgets.get(str(measurement.get("bridge")), budgets["default"])
    return found


def _components(budget: _Stored) -> list[Component]:
    """Those that the model takes."""
    components = Budget.from_json(budget).components
    modelled = (c for c in components if c.used_in != "tabulated" and not water.is_share(c))
    return [component for component in modelled if component.size * component.sensitivity]


def _has_scatter(recorded: _Stored) -> bool:
    """A readout too coarse to show any has not measured it."""
    return bool(recorded["currents"]) and all(c["scatter_ohm"] for c in recorded["currents"])


def gaps(inputs: _Stored) -> list[str]:
    """What the model has to do without. Each would make its uncertainty too small."""
    found = []
    for each in inputs["measurements"]:
        recorded, cell = each["recorded"], inputs["cells"][str(each["cell"])]
        needed = {"ratio": "the bridge's ratio", "current": "the current"}
        if not _has_scatter(recorded):
            needed["scatter"] = "the scatter of results that recorded none"
        if not recorded["resistor"] and recorded["currents"]:
            needed["resistor"] = "the resistor inside a bridge that reads ohms"
        elif not recorded["resistor"]:
            found.append("not every measurement names its reference resistor")
        covered = {component.acts_on for component in _components(system_budget(inputs, each))}
        found += [
            f"the measuring system's budget has no component for {what}"
            for quantity, what in needed.items()
            if quantity not in covered
        ]
        if not _components(cell["uncertainty"]):
            found.append(f"the budget of {cell['name']} is all for the tabulated method")
        if sum(map(bool, measurement_of(inputs, each).currents_ma)) < 2:
            found.append("the model needs every result as it was read at two currents")
    return list(dict.fromkeys(found))


def left_out(inputs: _Stored) -> list[str]:
    """The names of the cells' components that only the tabulated method counts."""
    budgets = (Budget.from_json(cell["uncertainty"]) for cell in inputs["cells"].values())
    return sorted(
        {c.name for b in budgets for c in b.components if c.used_in == "tabulated" and c.size}
    )


def inputs_of(
    inputs: _Stored, current_ma: float | None, *, is_water_one: bool = False
) -> ElementaryInputs:
    """For the coefficient set at `current_ma`. With `is_water_one`, each component of a water cell
    is the same at every visit, whatever its scope.
    """
    builder, measurements = _Builder(inputs, current_ma, is_water_one), inputs["measurements"]
    pairs = [
        (builder.visit(each, each["point"]), builder.visit(after, f"TPW after {each['point']}"))
        for each, after in pairwise(measurements)
        if each["point"] != "TPW"
    ]
    is_repeated = measurements[-2]["point"] == "TPW"
    last_water = builder.visit(measurements[-1], "Last TPW") if is_repeated else None
    errors = list(builder.errors.values())
    return ElementaryInputs(pairs, errors, builder.correlations, current_ma == 0, last_water)


class _Builder:
    def __init__(self, inputs: _Stored, current_ma: float | None, is_water_one: bool) -> None:
        self._inputs, self._current_ma, self._is_water_one = inputs, current_ma, is_water_one
        self.errors: dict[tuple[Any, ...], Input] = {}
        self.correlations: dict[tuple[str, str], float] = {}

    def visit(self, stored: _Stored, label: str) -> Visit:
        measurement, recorded = measurement_of(self._inputs, stored), stored["recorded"]
        currents_ma = measurement.currents_ma
        if 0 in currents_ma:  # entered already extrapolated
            currents_ma = (self._current_ma or 0.0,)
        visit = Visit(stored["point"], self._cell_estimates(measurement, recorded))
        self._add_readings(visit, label, measurement, currents_ma, recorded)

        cell, system = (
            self._inputs["cells"][str(stored["cell"])],
            system_budget(self._inputs, stored),
        )
        for component in _components(cell["uncertainty"]):
            is_one = self._is_water_one and stored["point"] == "TPW" and component.scope != "common"
            scoped = replace(component, scope="shared") if is_one else component
            self._add(visit, scoped, label, (cell["name"], "cell"), len(currents_ma))
        bridges = {each["id"]: each["name"] for each in self._inputs.get("instruments", [])}
        bridge = bridges.get(stored.get("bridge"), "Bridge")
        resistor = (recorded["resistor"] or {}).get("name", bridge)
        for component in _components(system):
            owner = resistor if component.acts_on.startswith(("resistor", "bath")) else bridge
            if component.acts_on != "scatter":
                self._add(visit, component, label, (owner, system["title"]), len(currents_ma))
            elif not _has_scatter(recorded):
                noise = replace(component, scope="reading")
                self._add(visit, noise, label, (owner, system["title"]), len(currents_ma))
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
        true_ma = dict(zip(measurement.currents_ma, measurement.true_currents_ma, strict=False))
        for n, current_ma in enumerate(currents_ma, 1):
            seen = by_current.get(current_ma, {})
            bath_c = seen.get("bath_c", certified_c)
            in_bath_ohm = resistor_ohm * (1 + tempco * (bath_c - certified_c))
            read = [r.resistance_ohm for r in measurement.readings if r.current_ma == current_ma]
            visit.estimates |= {
                f"ratio_{n}": math.fsum(read) / len(read) / in_bath_ohm,
                f"current_{n}": true_ma.get(current_ma, current_ma),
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
        self, visit: Visit, component: Component, label: str, source: tuple[str, str], count: int
    ) -> None:
        """`source` is the equipment that the component belongs to, and its budget."""
        holder = {"shared": source[0], "common": "Common"}.get(component.scope, label)
        # A common quantity may be of another size in each budget.
        size, times = component.standard_size, 1.0
        if component.scope == "common":
            source, size, times = ("", ""), 1.0, size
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
                size,
                component.distribution,
                component.degrees_of_freedom,
            )
            names.append(self._error((*source, holder, component.name, which), error))
            visit.add_error(
                quantity, names[-1], times * component.multiplier(visit.estimates[quantity])
            )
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
