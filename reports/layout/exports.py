"""The files for machines. They are written from the PDF's own content, digit for digit."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from reports.layout import dcc
from reports.layout.cryogenic import dcc as scale_dcc
from reports.layout.curve import dcc as points_dcc
from reports.layout.sprt import dcc as sprt_dcc

_TITLES = {
    "xml": "Digital Calibration Certificate",
    "json": "Coefficients and checks",
    "csv": "Table",
}
_DCC_RESULTS = {
    "sprt_report.html": sprt_dcc.results,
    "points_report.html": points_dcc.results,
    "scale_report.html": scale_dcc.results,
}


@dataclass(frozen=True)
class Export:
    kind: str
    name: str
    data: bytes

    @property
    def title(self) -> str:
        return _TITLES[self.kind]


def marks(content: Mapping[str, Any]) -> list[str]:
    found = [content.get("mark"), content.get("simulated") and "SIMULATED DATA, NOT A CALIBRATION"]
    return [each for each in found if each]


def certificate(content: Mapping[str, Any]) -> bytes:
    return dcc.write(content, _DCC_RESULTS[content["template"]](content), marks(content))


def of(content: Mapping[str, Any]) -> list[Export]:
    stem = re.sub(r"[^\w.]+", "-", f"Report {content.get('number', '')}".strip())
    written = {"xml": certificate(content), "json": _json(content), "csv": _csv(content)}
    return [Export(kind, f"{stem}.{kind}", data) for kind, data in written.items()]


def _json(content: Mapping[str, Any]) -> bytes:
    about = {
        "number": content.get("number"),
        "serial_number": content.get("thermometer", {}).get("serial_number"),
        "marks": marks(content),
    }
    return (json.dumps({"report": about, **content["fit"]}, indent=2) + "\n").encode()


def _csv(content: Mapping[str, Any]) -> bytes:
    """Numbers and fixed words only: nothing that a user typed is in it."""
    table, mark = content["table"], " / ".join(marks(content))
    header = [*table["columns"], "current_ma", *["mark"] * bool(mark)]
    ending = [table["current_ma"], *[f'"{mark}"'] * bool(mark)]
    rows = [header, *([*row, *ending] for row in table["rows"])]
    return "".join(",".join(row) + "\n" for row in rows).encode()
