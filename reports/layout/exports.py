"""The files for machines. They are written from the PDF's own content, digit for digit."""

import json
import pkgutil
import re
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from types import ModuleType

from reports import layout
from reports.layout import dcc
from reports.layout.types import Circumstances, Content, TableType

_TITLES = {
    "xml": "Digital Calibration Certificate",
    "json": "Coefficients and checks",
    "csv": "Table",
}


@dataclass(frozen=True)
class Export:
    kind: str
    name: str
    data: bytes

    @property
    def title(self) -> str:
        return _TITLES[self.kind]


def of(content: Content[TableType]) -> list[Export]:
    stem = re.sub(r"[^\w.]+", "-", f"Report {content.get('number', '')}".strip())
    written = {"xml": certificate(content), "json": _json(content), "csv": _csv(content)}
    return [Export(kind, f"{stem}.{kind}", data) for kind, data in written.items()]


def certificate(content: Content[TableType]) -> bytes:
    parts = _dcc_module(content["template"]).parts(content)
    return dcc.write(content, parts, marks(content))


@cache
def _dcc_module(template: str) -> ModuleType:
    """The module `dcc` of the layout that has this template."""
    for module in pkgutil.iter_modules(layout.__path__, f"{layout.__name__}."):
        if module.ispkg and template == import_module(module.name).TEMPLATE:
            return import_module(f"{module.name}.dcc")
    raise ValueError(f"no layout has the template {template!r}")


def marks(content: Circumstances) -> list[str]:
    texts = []
    if mark := content.get("mark"):
        texts.append(mark)
    if content.get("simulated"):
        texts.append("SIMULATED DATA, NOT A CALIBRATION")
    return texts


def _json(content: Content[TableType]) -> bytes:
    thermometer = content.get("thermometer")
    about = {
        "number": content.get("number"),
        "serial_number": thermometer["serial_number"] if thermometer else None,
        "marks": marks(content),
    }
    return (json.dumps({"report": about, **content["fit"]}, indent=2) + "\n").encode()


def _csv(content: Content[TableType]) -> bytes:
    """It holds only numbers and fixed words, and nothing that a user typed."""
    table = content["table"]
    header = [*table["columns"], "current_ma"]
    ending = [table["current_ma"]]
    if mark := " / ".join(marks(content)):
        header.append("mark")
        ending.append(f'"{mark}"')
    rows = [header, *([*row, *ending] for row in table["rows"])]
    return "".join(",".join(row) + "\n" for row in rows).encode()
