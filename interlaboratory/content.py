"""The JSON that a comparison's report stores. The analysis page shows the same sections."""

from typing import NotRequired, TypedDict

from reports.certificate_models import CertificateContent


class Table(TypedDict):
    """A table whose numbers are already rounded, and written as text."""

    key: str  # names its file when it is downloaded
    title: str
    header: list[str]
    rows: list[list[str]]
    words: int  # this many columns at the left are text, and the others are numbers
    note: NotRequired[str]
    # These three tell the PDF's layout how to set the columns.
    is_dense: NotRequired[bool]  # there are many columns
    is_long: NotRequired[bool]  # the third column has long names
    is_prose: NotRequired[bool]  # the last column has sentences


class Graph(TypedDict):
    title: str
    image: str  # SVG


class Section(TypedDict):
    title: str
    tables: list[Table]
    graphs: list[Graph]


class Statement(TypedDict):
    """What the comparison's records say. A report's `drawn_from` is the fingerprint of this."""

    template: str
    particulars: list[list[str]]
    protocol: str
    method: list[str]  # paragraphs
    notes: list[str]
    sections: list[Section]
    simulated: bool


class Content(Statement, CertificateContent):
    """Everything that comparison_report.html prints."""

    is_draft: bool  # true of Draft A and Draft B, even once they are signed
