"""Everything that a report prints, as plain values. A draft stores it; the report reuses it."""

import base64
import json
from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import Any, Protocol, cast

from django.utils import timezone

from accounts import logo
from calibration.models import Amendment, Analysis
from calibration.procedure import procedure_named
from common import files
from common.refusals import Refusal
from reports import particulars
from reports.content import departures
from reports.content.changes import Change
from reports.differences import Difference
from reports.layout import types
from reports.layout.types import Ambient, Content, Laboratory, Particulars, Table
from reports.models import Attachment, Document


class Report(Protocol):
    """What the module of this package that a procedure names as its `report` supplies.

    Each module has its own types of snapshot, results and content in place of `Any`.
    """

    def content(self, inputs: Any, results: Any, particulars: Particulars) -> Content[Table]:
        """All that follows from an analysis's snapshot and results, with the particulars."""

    def stated_results(self, content: Any) -> dict[str, str]:
        """Each printed result by name, to tell what an amendment changes."""

    def compare(self, printed: Any, today: Any) -> list[Difference]:
        """How a stored content differs from the one that today's software makes."""

    def change(self, earlier: Any, later: Any) -> Change:
        """How the thermometer changed between the results of two analyses."""


def report_of(analysis: Analysis) -> Report:
    name = procedure_named(analysis.procedure).report
    return cast(Report, import_module(f"reports.content.{name}"))


def report(analysis: Analysis, printed: Particulars) -> Content[Table]:
    content = without_letterhead(analysis, printed)
    if image := _logo(printed["laboratory"]):
        content["logo"] = image
    return content


def without_letterhead(analysis: Analysis, printed: Particulars) -> Content[Table]:
    printed = particulars.completed(printed)
    content = report_of(analysis).content(analysis.inputs, analysis.results, printed)
    released = departures.released(printed["releases"])
    content["departures"] = [*content.get("departures", []), *released]
    content["simulated"] = analysis.typed_inputs["simulated"]
    content["ambient_text"] = _ambient(printed["ambient"])
    if months := printed["recalibration_months"]:
        content["recalibration"] = f"The customer has asked for an interval of {months} months."
    if concession := getattr(analysis, "concession", None):
        content["concession"] = {
            "name": concession.name,
            "reason": concession.reason,
            "day": str(timezone.localdate(concession.at)),
        }
    return content


def letterhead(laboratory: Laboratory) -> dict[str, Any]:
    """The part of a template's context that heads any document of the laboratory."""
    if image := _logo(laboratory):
        return {"laboratory": laboratory, "logo": image}
    return {"laboratory": laboratory}


def _logo(laboratory: Laboratory) -> str | None:
    """The laboratory's logo in base 64, if it has one."""
    sha256 = laboratory.get("logo_sha256")
    if not sha256:
        return None
    png = files.intact(logo.stored_name(sha256), sha256)
    if png is None:
        raise Refusal(
            "The logo's file is missing or altered. An administrator must upload it again."
        )
    return base64.b64encode(png).decode()


def stored_with(document: Document) -> Content[Table]:
    """The content that a draft or a report was made from."""
    attached = document.attachments.filter(kind=Attachment.CONTENT).first()
    if attached is None:  # the first release stored none, so it is made again
        assert document.analysis is not None, "only a letter has no analysis"
        return report(document.analysis, document.particulars)
    data = files.intact(attached.stored_name, attached.sha256)
    if data is None:
        raise ValueError(f"the stored content of the {document} is missing or altered")
    return cast(Content[Table], json.loads(data))


def amendment(opened: Amendment, analysis: Analysis, content: Content[Table]) -> types.Amendment:
    """What changed and why (ISO/IEC 17025 section 7.8.8.1)."""
    replaced = opened.replaces.document
    earlier = stored_with(replaced)
    earlier_results = report_of(analysis).stated_results(earlier)
    later_results = report_of(analysis).stated_results(content)
    return {
        "number": replaced.number,
        "sha256": replaced.sha256,
        "day": str(timezone.localdate(opened.replaces.at)),
        "reason": opened.reason,
        "changes": _changes(_stated(earlier) | earlier_results, _stated(content) | later_results),
        "results_stand": earlier_results == later_results,
    }


def _changes(earlier: Mapping[str, str], later: Mapping[str, str]) -> list[tuple[str, str, str]]:
    changes = []
    for name in {**later, **earlier}:
        was = earlier.get(name) or ""
        now = later.get(name) or ""
        if was != now:
            changes.append((name, was or "(none)", now or "(none)"))
    return changes


def _stated(content: Content[Table]) -> dict[str, str]:
    """All that a report states besides its results, by name."""
    thermometer = content["thermometer"]
    laboratory = content["laboratory"]
    table = content["table"]
    concession = content.get("concession")
    stated = {
        "Thermometer": (
            f"{thermometer['kind']}, {thermometer['manufacturer']} model {thermometer['model']}"
        ),
        "Serial number": thermometer["serial_number"],
        "Customer": content["customer"]["name"],
        "Customer's address": content["customer"]["address"],
        "Purchase order": content["order"],
        "Service": content["service"],
        "Condition on arrival": content["condition"],
        "Date of receipt": content["arrived_on"],
        "Date of calibration": content["measured"],
        "Measurements recorded by": content["measured_by"],
        "Ambient conditions": content["ambient_text"],
        "Recalibration": content.get("recalibration", ""),
        "Table": f"{table['symbol']} every {table['step']}",
        "Laboratory": f"{laboratory['name']}\n{laboratory['address']}",
        "Accreditation": laboratory.get("accreditation", ""),
        "Method": "\n".join(content["method"]),
        "Departures": "\n".join(content["departures"]),
        "Criteria not met": "\n".join(check["summary"] for check in content["failures"]),
        "Concession": concession["reason"] if concession else "",
        "Simulated data": "yes" if content["simulated"] else "",
        "Traceability": content["traceability"],
    }
    for check in content["checks"]:
        stated[check["title"]] = f"{check['value_text']} (limit {check['limit_text']})"
    for use, item in content["equipment"]:
        # Items that have the same use go on lines of their own.
        stated[use] = f"{stated.get(use, '')}\n{_described(item)}".strip()
    return stated


def _described(item: types.Standard) -> str:
    details = (item["name"], item["serial_number"], item["certificate"], item.get("calibrated_on"))
    return ", ".join(detail for detail in details if detail)


def _ambient(ambient: Ambient) -> str:
    if "temperature_c" not in ambient:
        return "They were not recorded."
    text = f"The room's temperature was {_span(ambient['temperature_c'], '°C')}"
    if "humidity_percent" in ambient:
        text += f", and its relative humidity {_span(ambient['humidity_percent'], '%')}"
    return f"{text}."


def _span(ends: Sequence[str], unit: str) -> str:
    low, high = ends
    return f"{low} {unit}" if low == high else f"between {low} {unit} and {high} {unit}"
