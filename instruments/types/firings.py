"""The JSON of a `Firing`."""

from typing import NotRequired, TypedDict


class StoredProgramme(TypedDict):
    """The fields of a `furnaces.Programme`."""

    soak_c: float
    soak_h: float
    heat_h: float  # from 475 °C up to the soak, or 0 for no ramp
    cool_h: float  # from the soak down to 475 °C, or 0 for no ramp
    ceiling_c: float  # the most that every thermometer in the furnace can stand


class FiringBooking(TypedDict):
    task: str  # the name of the task that books the anneal
    anneals_before: dict[str, int]  # by job id, how many anneals it had at the start
    consent: str  # who agreed to the anneal, where the customer must
    simulated_ports: NotRequired[dict[str, int]]  # by item, for a simulated furnace to load
