"""What the content of every report holds. A draft stores its content as JSON.

A layout extends these in the `types` module of its folder. A number that is printed is a string
here, already rounded, so that the PDF and the files for machines agree digit for digit. A tuple
comes back from JSON as a list.
"""

from collections.abc import Mapping, Sequence
from typing import Generic, NotRequired, TypedDict, TypeVar

from common.types import Release

# The particulars


class Contact(TypedDict):
    name: str
    address: str
    country: NotRequired[str]  # an ISO 3166 code
    email: NotRequired[str]
    phone: NotRequired[str]


class Laboratory(Contact):
    measuring_system: str
    accreditation: NotRequired[str]
    paper: NotRequired[str]
    logo_sha256: NotRequired[str]


class Thermometer(TypedDict):
    lab_id: str
    kind: str  # in words
    manufacturer: str
    model: str
    serial_number: str


class Ambient(TypedDict, total=False):
    """The lowest and the highest value of each condition that was recorded."""

    temperature_c: list[str]
    humidity_percent: list[str]


class TableWishes(TypedDict):
    """The table that the customer asked for."""

    unit: str  # a key of `thermometry.units.SYMBOLS`
    quantity: str  # a key of `thermometry.sprt.tables.QUANTITIES`
    step: float  # in degrees of that unit


class Particulars(TypedDict):
    """Who and what a document is about: all that it prints which is not in an analysis."""

    laboratory: Laboratory
    thermometer: Thermometer
    customer: Contact
    order: str
    service: str
    arrived_on: str
    condition: str
    ambient: Ambient
    table: TableWishes
    recalibration_months: int | None
    releases: list[Release]


# Tables


class Table(TypedDict):
    """A report's table, as its CSV file has it."""

    symbol: str  # of the quantity in the second column
    step: str  # with its unit
    current_ma: str  # empty if there is none
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]


class PrintedTable(TypedDict):
    """A table with one step throughout. Each row is a temperature, a value and a slope."""

    unit: str  # of the temperatures; a key of `thermometry.units.SYMBOLS`
    symbol: str
    step: str
    slope_unit: str
    rows: Sequence[Sequence[str]]
    pages: list[str]  # preformatted text


class InterpolatedTable(PrintedTable):
    """A table whose slopes are for linear interpolation between its rows."""

    slope: str  # its symbol, such as dt/dW
    interpolation_mk: str  # the most that the interpolation adds


TableType = TypeVar("TableType", bound=Table)


# The content


class PrintedCheck(TypedDict):
    title: str
    note: str
    value_text: str
    limit_text: str
    summary: str
    passed: bool


class Standard(TypedDict):
    """Equipment that the results are traceable through."""

    id: int
    name: str
    serial_number: str
    certificate: str
    calibrated_on: str | None


class Concession(TypedDict):
    name: str  # of the person who granted it
    reason: str
    day: str


class Amendment(TypedDict):
    # These three are of the report that is replaced.
    number: str
    sha256: str
    day: str
    reason: str
    changes: list[tuple[str, str, str]]  # what changed, what it was, and what it is
    results_stand: bool


class Approval(TypedDict):
    name: str
    job_title: str
    day: str


class Calculated(TypedDict, Generic[TableType]):
    """What every layout works out from the results."""

    range_of_use: str
    equations: list[str]
    table: TableType
    fit: Mapping[str, object]  # the unrounded results, which only the JSON file holds
    failure_allowance: NotRequired[str]  # what the uncertainties allow for a failed check


class Assessed(TypedDict):
    """How the results were found, and which criteria they meet."""

    scale: str
    method_name: str
    checks: list[PrintedCheck]
    failures: list[PrintedCheck]
    warnings: NotRequired[list[str]]


class Dates(TypedDict):
    measured: str  # the day, or the first and the last, in words
    measured_days: list[str]  # the first and the last
    measured_by: str


class FromFile(TypedDict):
    """What a report of the `fit` command has in place of particulars."""

    mark: str
    source_file: str
    measured_days: list[str]
    dates_note: str


class Circumstances(TypedDict):
    """All that a report says besides its results."""

    template: str  # a layout's `TEMPLATE`
    measured_days: list[str]
    mark: NotRequired[str]  # such as DRAFT

    # Only a report of the `fit` command has these two, and it has none of the rest.
    source_file: NotRequired[str]
    dates_note: NotRequired[str]

    # From the particulars.
    laboratory: NotRequired[Laboratory]
    logo: NotRequired[str]  # a PNG, in base 64
    thermometer: NotRequired[Thermometer]
    customer: NotRequired[Contact]
    order: NotRequired[str]
    service: NotRequired[str]
    arrived_on: NotRequired[str]
    condition: NotRequired[str]
    ambient: NotRequired[Ambient]
    ambient_text: NotRequired[str]
    recalibration_months: NotRequired[int | None]
    recalibration: NotRequired[str]
    releases: NotRequired[list[Release]]

    # From the analysis.
    measured: NotRequired[str]
    measured_by: NotRequired[str]
    method: NotRequired[list[str]]  # paragraphs
    departures: NotRequired[list[str]]
    equipment: NotRequired[list[tuple[str, Standard]]]  # each item follows its use
    traceability: NotRequired[str]
    simulated: NotRequired[bool]
    concession: NotRequired[Concession]

    # Added to a draft.
    amendment: NotRequired[Amendment]
    cover: NotRequired[str]  # a style, from `pdf.fitting_cover`

    # Added when the report is issued.
    number: NotRequired[str]
    approval: NotRequired[Approval]
    signature: NotRequired[str]
    check_url: NotRequired[str]
    qr: NotRequired[str]  # SVG


class Content(Calculated[TableType], Assessed, Circumstances):
    """Everything that a report prints. `TableType` is its layout's kind of table."""


# What the layouts for SPRTs share


class CoefficientRow(TypedDict):
    name: str
    unit: str
    texts: list[str]  # one for each current


class ValueRow(TypedDict):
    name: str
    unit: str
    text: str


class PrintedCoverage(TypedDict):
    k: str
    probability: str


class RTpwUncertainty(TypedDict):
    """The uncertainty of the resistance that W is a ratio to. If unknown, there is only a note."""

    expanded_mk: NotRequired[str]
    expanded_ohm: NotRequired[str]
    expanded_ppm: NotRequired[str]
    k: NotRequired[str]
    probability: NotRequired[str]
    note: str


class AsReceived(TypedDict):
    rows: list[ValueRow]
    note: str


class Receipt(TypedDict, total=False):
    as_received: AsReceived | None
    on_receipt: str  # how the owner should check the thermometer when it comes back


class WaterPoint(Receipt, total=False):
    """What a report says of an SPRT's resistance at the water point, besides its value."""

    r_tpw: RTpwUncertainty | None
