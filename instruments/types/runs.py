"""The JSON of a `Run`."""

from typing import NotRequired, TypedDict

from instruments.types.equipment import Identity, ResistorValue


class RunPlan(TypedDict):
    """The request and the bench's settings, as they were when the run was started."""

    label: str
    item: str  # whose thermometer it is, such as "job:12"
    point: str
    nominal_ohm: float
    currents_ma: list[float]  # those that the bridge really gives
    least_ohm: float  # the range that this thermometer can read at this point
    most_ohm: float
    watch_h: float  # if not 0, it records for this long in place of a number of sets
    despite_holds: NotRequired[bool]
    is_steady: NotRequired[bool]  # if False, any scatter is accepted
    as_ratio: NotRequired[bool]  # if True, the resistor's temperature is not corrected for
    frequency_code: NotRequired[int | None]  # in place of the bridge's own setting
    hands: NotRequired[list[str] | None]  # what a simulated bridge is told in place of a move
    sets: int  # at each current
    readings: int  # counted in each set
    discarded: int  # balanced readings before those that are counted
    oil_bath_c: float
    oil_bath_limit_k: float
    moves_simulated: bool  # whether a simulated bridge moves the thermometer by itself
    deviation_limit_ohm: float  # of the standard deviation at each current
    port_channels: list[int]
    resistor_channels: list[int]
    resistor: ResistorValue | None  # None if the bridge gives ohms
    instruments: list[Identity]  # the bridge comes first


class RunResult(TypedDict):
    """The counted readings at one current."""

    current_ma: float
    resistance_ohm: float  # their mean
    deviation_ohm: float  # their standard deviation
    count: int


class RunBooking(TypedDict, total=False):
    """Who takes a run's result. It is empty if the run only records."""

    task: str  # the name of the task that books the result
    page: str  # the address to go back to, if that is not the bench page
    step: str  # for a calibration: the key of its step on the bench
    state: list[int]  # for a calibration: counts that show whether the job has moved on since
    sitting: int  # for a guided test of equipment: its id
