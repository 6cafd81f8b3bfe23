"""What a report on an SPRT says of its annealing and its measurement in cells, on either scale."""

from collections.abc import Sequence

from calibration.sprt.types import Stabilization, StoredMeasurement, WorkInCells
from reports.content.departures import waived_annealing
from reports.layout.types import Laboratory, Standard, Thermometer
from reports.layout.wording import listed, sentence


def without_the_name_sprt(thermometer: Thermometer) -> Thermometer:
    """Only a thermometer that is shown to meet the purity criterion is a "standard" one."""
    kind = thermometer["kind"].replace("SPRT", "platinum resistance thermometer")
    return {**thermometer, "kind": kind}


def method(work: WorkInCells, set_count: int) -> str:
    """The first paragraph of the method. `set_count` is the number of sets of coefficients."""
    measurements = work["measurements"]
    points = [measurement["point"] for measurement in measurements if measurement["point"] != "TPW"]
    followed = "each time followed" if len(points) > 1 else "followed"
    return (
        f"{_annealing(work['stabilization'])} It was measured in fixed-point cells at "
        f"{listed(points)}, {followed} by the water triple point (TPW). "
        f"{_currents(measurements, set_count)} {_corrections(measurements)}"
    )


def _annealing(stabilization: Stabilization) -> str:
    cycles = [
        f"{anneal['duration_h']:g} h at {anneal['temperature_c']:g} °C"
        for anneal in stabilization["anneals"]
    ]
    if not cycles:
        return "The thermometer was not annealed."
    if len(cycles) == 1:
        return f"The thermometer was first annealed for {cycles[0]}."
    if len(set(cycles)) == 1:
        return f"The thermometer was first annealed {len(cycles)} times, each for {cycles[0]}."
    return f"The thermometer was first annealed {len(cycles)} times, for {', then '.join(cycles)}."


def _currents(measurements: Sequence[StoredMeasurement], set_count: int) -> str:
    currents_ma = {
        reading["current_ma"] for measurement in measurements for reading in measurement["readings"]
    }
    if currents_ma == {0}:
        return "The resistances were entered already extrapolated to zero power."
    flowing_ma = sorted(current_ma for current_ma in currents_ma if current_ma)
    stated = listed([f"{current_ma:g} mA" for current_ma in flowing_ma] or ["zero power"])
    if 0 in currents_ma:
        return f"The resistances were entered at {stated}, and already extrapolated to zero power."
    if set_count == 2:
        return f"The currents were {stated}; the zero-power values are extrapolated from them."
    if len(currents_ma) > 1:
        return f"The currents were {stated}; the results hold at the lower alone."
    return f"The current was {stated} only, so the results hold at that current alone."


def _corrections(measurements: Sequence[StoredMeasurement]) -> str:
    effects = "hydrostatic head, gas pressure and external self-heating"
    if all(measurement["already_corrected"] for measurement in measurements):
        return f"They were entered already corrected for {effects}."
    return f"The results are corrected for {effects}."


def true_currents(work: WorkInCells) -> list[str]:
    """The paragraph on the bridge's true currents, if they were measured."""
    by_measurement = work.get("true_currents", {})
    described = []
    for measurement in work["measurements"]:
        if test := by_measurement.get(str(measurement["id"])):
            first_ma, second_ma = test["true_ma"]
            described.append(f"{first_ma:.6g} mA and {second_ma:.6g} mA on {test['tested_on']}")
    if not described:
        return []
    return [
        f"Zero power is found with the bridge's true currents, measured as {listed(described)}."
    ]


def measuring_system(laboratory: Laboratory) -> list[str]:
    """The paragraph on the measuring system, if the laboratory has described it."""
    system = laboratory["measuring_system"]
    return [f"Resistance measurement: {sentence(system)}"] if system else []


def departures(work: WorkInCells) -> list[str]:
    texts = []
    stabilization = work["stabilization"]
    if stabilization["waiver"]:
        texts.append(waived_annealing(stabilization["waiver"]))
    for number, anneal in enumerate(stabilization["anneals"], 1):
        if anneal["note"]:
            texts.append(f"Anneal {number} did not follow the protocol. {sentence(anneal['note'])}")
    for waiver in work["waivers"]:
        fate = "measured, set aside and not repeated" if waiver["was_measured"] else "not measured"
        reason = sentence(waiver["reason"])
        texts.append(f"The redundant point {waiver['point']} was {fate}. {reason}")
    unchecked = [
        measurement["point"]
        for measurement in work["measurements"]
        if measurement["point"] != "TPW" and not measurement["check_sprt"]
    ]
    if unchecked:
        texts.append(f"No check SPRT was measured on the plateau at {listed(unchecked)}.")
    return texts


def equipment(work: WorkInCells) -> list[tuple[str, Standard]]:
    """The cells, bridges, resistors and check SPRTs. Each item follows its use."""
    used: list[tuple[str, Standard]] = []
    for cell_id in dict.fromkeys(measurement["cell"] for measurement in work["measurements"]):
        cell = work["cells"][str(cell_id)]
        used.append((f"Cell at {cell['point']}", cell))
    used += [("Bridge", bridge) for bridge in work.get("instruments", [])]
    used += [("Reference resistor", resistor) for resistor in work["resistors"]]
    for measurement in work["measurements"]:
        if check_sprt := measurement["check_sprt"]:
            used.append((f"Check at {measurement['point']}", check_sprt))
    return used


def traceability(
    work: WorkInCells,
    scale: str = "ITS-90",
    through: str = "the cells",
    is_rest_certified: bool = True,
) -> str:
    """`is_rest_certified` is about the bridges and resistors of any work outside the cells."""
    standards = [*work["resistors"], *work.get("instruments", [])]
    certified_ids = {standard["id"] for standard in standards if standard["certificate"]}
    is_certified = all(
        _is_certified(measurement, certified_ids) for measurement in work["measurements"]
    )
    text = f"The temperatures are traceable to the {scale} through {through} below"
    if is_certified and is_rest_certified:
        return f"{text}, and the resistances to the SI ohm through the bridge and resistor."
    return (
        f"{text}. No traceability is claimed for the resistances in ohms, since a certified bridge "
        "and reference resistor were not recorded with every measurement."
    )


def _is_certified(measurement: StoredMeasurement, certified_ids: set[int]) -> bool:
    if measurement.get("bridge") not in certified_ids:
        return False
    if measurement.get("is_from_bench") and not measurement.get("resistor"):
        return True  # on a bench, only a bridge that reads in ohms has no resistor
    return measurement.get("resistor") in certified_ids
