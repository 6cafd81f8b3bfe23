"""The elementary model's inputs, from an SPRT's snapshot. Nothing here reads the database."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from calibration.sprt.snapshot_reading import measurement_of
from calibration.sprt.types import Recorded, StoredMeasurement, WorkInCells
from instruments.types.equipment import AppliedBudget
from thermometry import its90, sprt
from thermometry.its90.corrections import STANDARD_PRESSURE_KPA
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.uncertainty import Budget, Component, Input, water
from thermometry.uncertainty.budgets import cell_values
from thermometry.uncertainty.elementary import ElementaryInputs, Visit

_AT_EACH_CURRENT = ("ratio", "scatter", "current", "bath_temperature")
# SP 250-81 section 4.4 pairs 100 Ω with 25.5 Ω.
_RESISTOR_PER_NOMINAL = 100 / 25.5


def system_budget(inputs: WorkInCells, measurement: StoredMeasurement) -> AppliedBudget:
    budgets = inputs["system_budgets"]
    return budgets.get(str(measurement.get("bridge")), budgets["default"])


def _components(budget: AppliedBudget) -> list[Component]:
    """The components that the model takes, less those that have no effect."""
    return [
        component
        for component in Budget.from_json(budget).components
        if component.used_in != "tabulated"
        and not water.is_share(component)
        and component.size * component.sensitivity != 0
    ]


def _has_scatter(recorded: Recorded) -> bool:
    """Whether the scatter was measured. A readout that is too coarse to show any has not."""
    currents = recorded["currents"]
    return bool(currents) and all(at_current["scatter_ohm"] for at_current in currents)


def gaps(inputs: WorkInCells) -> list[str]:
    """What the model has to do without. Each would make its uncertainty too small."""
    lacking = []
    for stored in inputs["measurements"]:
        recorded = stored["recorded"]
        cell = inputs["cells"][str(stored["cell"])]
        needed = {"ratio": "the bridge's ratio", "current": "the current"}
        if not _has_scatter(recorded):
            needed["scatter"] = "the scatter of results that recorded none"
        if not recorded["resistor"] and recorded["currents"]:
            needed["resistor"] = "the resistor inside a bridge that reads ohms"
        elif not recorded["resistor"]:
            lacking.append("not every measurement names its reference resistor")
        covered = {component.acts_on for component in _components(system_budget(inputs, stored))}
        lacking += [
            f"the measuring system's budget has no component for {what}"
            for quantity, what in needed.items()
            if quantity not in covered
        ]
        if not _components(cell["uncertainty"]):
            lacking.append(f"the budget of {cell['name']} is all for the tabulated method")
        currents_ma = measurement_of(inputs, stored).currents_ma
        if len(currents_ma) < 2 or 0 in currents_ma:
            lacking.append("the model needs every result as it was read at two currents")
    return list(dict.fromkeys(lacking))


def left_out(inputs: WorkInCells) -> list[str]:
    """The names of the cells' components that only the tabulated method counts."""
    names = set()
    for cell in inputs["cells"].values():
        for component in Budget.from_json(cell["uncertainty"]).components:
            if component.used_in == "tabulated" and component.size:
                names.add(component.name)
    return sorted(names)


def inputs_of(
    inputs: WorkInCells, current_ma: float | None, *, is_water_one: bool = False
) -> ElementaryInputs:
    """The inputs for the coefficient set at `current_ma`. With `is_water_one`, each component of a
    water cell is the same at every visit, whatever its scope.
    """
    measurements = inputs["measurements"]
    builder = _Builder(inputs, current_ma, is_water_one)
    pairs = []
    for stored, following in pairwise(measurements):
        point = stored["point"]
        if point != "TPW":
            at_point = builder.visit(stored, point)
            pairs.append((at_point, builder.visit(following, f"TPW after {point}")))
    is_repeated = measurements[-2]["point"] == "TPW"
    last_water = builder.visit(measurements[-1], "Last TPW") if is_repeated else None
    errors = list(builder.errors.values())
    return ElementaryInputs(pairs, errors, builder.correlations, current_ma == 0, last_water)


class _Source(NamedTuple):
    """Where a component comes from."""

    equipment: str
    budget: str


class _Builder:
    """Makes each measurement's `Visit`, and collects the errors that the visits refer to."""

    def __init__(self, inputs: WorkInCells, current_ma: float | None, is_water_one: bool) -> None:
        self._inputs = inputs
        self._current_ma = current_ma
        self._is_water_one = is_water_one
        self.errors: dict[tuple[str | int, ...], Input] = {}
        self.correlations: dict[tuple[str, str], float] = {}

    def visit(self, stored: StoredMeasurement, label: str) -> Visit:
        measurement = measurement_of(self._inputs, stored)
        recorded = stored["recorded"]
        currents_ma = measurement.currents_ma
        if 0 in currents_ma:  # it was entered already extrapolated
            currents_ma = (self._current_ma or 0.0,)
        visit = Visit(stored["point"], self._cell_estimates(measurement, recorded))
        self._add_readings(visit, label, measurement, currents_ma, recorded)
        self._add_cell(visit, label, stored, len(currents_ma))
        self._add_system(visit, label, stored, len(currents_ma))
        return visit

    def _add_cell(
        self, visit: Visit, label: str, stored: StoredMeasurement, current_count: int
    ) -> None:
        cell = self._inputs["cells"][str(stored["cell"])]
        for component in _components(cell["uncertainty"]):
            is_one = self._is_water_one and stored["point"] == "TPW" and component.scope != "common"
            scoped = replace(component, scope="shared") if is_one else component
            self._add(visit, scoped, label, _Source(cell["name"], "cell"), current_count)

    def _add_system(
        self, visit: Visit, label: str, stored: StoredMeasurement, current_count: int
    ) -> None:
        system = system_budget(self._inputs, stored)
        recorded = stored["recorded"]
        bridge_name = self._bridge_name(stored)
        resistor_name = recorded["resistor"]["name"] if recorded["resistor"] else bridge_name
        for component in _components(system):
            is_of_resistor = component.acts_on.startswith(("resistor", "bath"))
            source = _Source(resistor_name if is_of_resistor else bridge_name, system["title"])
            if component.acts_on != "scatter":
                self._add(visit, component, label, source, current_count)
            elif not _has_scatter(recorded):
                self._add(visit, replace(component, scope="reading"), label, source, current_count)

    def _bridge_name(self, stored: StoredMeasurement) -> str:
        for bridge in self._inputs.get("instruments", []):
            if bridge["id"] == stored.get("bridge"):
                return bridge["name"]
        return "Bridge"

    def _cell_estimates(
        self, measurement: sprt.Measurement, recorded: Recorded
    ) -> dict[str, float]:
        """Corrections that were made before entry are as uncertain as those made here."""
        readings = measurement.readings
        at_current = [reading for reading in readings if reading.current_ma == self._current_ma]
        first = at_current[0] if at_current else readings[0]
        conditions = recorded["conditions"].copy()
        if first.immersion_cm is not None:
            conditions["immersion_cm"] = first.immersion_cm
        if first.pressure_kpa is not None:
            conditions["pressure_kpa"] = first.pressure_kpa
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
        recorded: Recorded,
    ) -> None:
        resistor = recorded["resistor"]
        if resistor:
            resistor_ohm = resistor["resistance_ohm"]
            tempco = 1e-6 * resistor["coefficient_ppm_per_k"]
            certified_c = resistor["certified_at_c"]
            size = 1e-6 * resistor["expanded_uncertainty_ppm"] / 2
            certificate = Input(f"{resistor['name']}: certified value", 0, size)
            visit.add_error("resistor", self._error((resistor["name"],), certificate), resistor_ohm)
        else:
            resistor_ohm = _RESISTOR_PER_NOMINAL * recorded["nominal_ohm"]
            tempco = 0.0
            certified_c = 25
        visit.estimates |= {
            "resistor": resistor_ohm,
            "resistor_tempco": tempco,
            "resistor_temperature": certified_c + ZERO_CELSIUS_K,
        }
        by_current = {at_current["current_ma"]: at_current for at_current in recorded["currents"]}
        true_ma = dict(zip(measurement.currents_ma, measurement.true_currents_ma, strict=False))
        for number, current_ma in enumerate(currents_ma, 1):
            at_current = by_current.get(current_ma)
            bath_c = at_current["bath_c"] if at_current else certified_c
            in_bath_ohm = resistor_ohm * (1 + tempco * (bath_c - certified_c))
            read_ohm = [
                reading.resistance_ohm
                for reading in measurement.readings
                if reading.current_ma == current_ma
            ]
            visit.estimates |= {
                f"ratio_{number}": math.fsum(read_ohm) / len(read_ohm) / in_bath_ohm,
                f"current_{number}": true_ma.get(current_ma, current_ma),
                f"bath_temperature_{number}": bath_c + ZERO_CELSIUS_K,
            }
            if at_current:
                name = f"{label}: scatter at {current_ma:g} mA"
                size = at_current["scatter_ohm"] / in_bath_ohm
                scatter = Input(name, 0, size, "normal", at_current["degrees_of_freedom"])
                visit.add_error(f"ratio_{number}", self._error((label, number), scatter))

    def _add(
        self, visit: Visit, component: Component, label: str, source: _Source, current_count: int
    ) -> None:
        """Adds a component's errors to a visit. Its scope decides which visits share them."""
        holder = source.equipment if component.scope == "shared" else label
        size = component.standard_size
        times = 1.0
        if component.scope == "common":
            # It may be of another size in each budget, so the one input has a size of 1.
            holder = "Common"
            source = _Source("", "")
            size = 1.0
            times = component.standard_size
        acts_on = component.acts_on
        quantities = [acts_on]
        if acts_on in _AT_EACH_CURRENT:
            stem = "ratio" if acts_on == "scatter" else acts_on
            quantities = [f"{stem}_{number}" for number in range(1, current_count + 1)]
        # The two currents of one measurement stay two inputs, correlated as in the paper.
        are_correlated = acts_on == "current" and component.scope == "measurement"
        are_several = len(quantities) > 1 and (component.scope == "reading" or are_correlated)
        names = []
        for number, quantity in enumerate(quantities, 1):
            which = f" ({number})" if are_several else ""
            error = Input(
                f"{holder}: {component.name}{which}",
                0,
                size,
                component.distribution,
                component.degrees_of_freedom,
            )
            name = self._error((*source, holder, component.name, which), error)
            visit.add_error(quantity, name, times * component.multiplier(visit.estimates[quantity]))
            names.append(name)
        if are_correlated and are_several:
            self.correlations[names[0], names[1]] = 1.0

    def _error(self, key: tuple[str | int, ...], error: Input) -> str:
        """The name of the one input with this key. It gets a prime if another has that name."""
        if key not in self.errors:
            taken = {other.name for other in self.errors.values()}
            name = error.name
            while name in taken:
                name += "′"
            self.errors[key] = replace(error, name=name)
        return self.errors[key].name
