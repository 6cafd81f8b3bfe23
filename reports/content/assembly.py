"""Everything that a report prints, as plain values. A draft stores it; the report reuses it."""

import base64
import json
from collections.abc import Mapping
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
from reports.models import Attachment, Document


class Report(Protocol):
    """What the module of this package that a procedure names as its `report` supplies."""

    def content(self, inputs: Any, results: Any, particulars: Any) -> dict[str, Any]: ...

    def stated_results(self, content: Any) -> dict[str, str]: ...

    def change(self, earlier: Any, later: Any) -> dict[str, Any]: ...


def report_of(analysis: Analysis) -> Report:
    name = procedure_named(analysis.procedure).report
    return cast(Report, import_module(f"reports.content.{name}"))


def report(analysis: Analysis, printed: dict[str, Any]) -> dict[str, Any]:
    return without_letterhead(analysis, printed) | letterhead(printed["laboratory"])


def without_letterhead(analysis: Analysis, printed: dict[str, Any]) -> dict[str, Any]:
    printed = particulars.completed(printed)
    content = report_of(analysis).content(analysis.inputs, analysis.results, printed)
    content["departures"] += departures.released(printed["releases"])
    content |= {"simulated": analysis.inputs["simulated"], "ambient_text": _ambient(printed)}
    if months := printed["recalibration_months"]:
        content["recalibration"] = f"The customer has asked for an interval of {months} months."
    if concession := getattr(analysis, "concession", None):
        content["concession"] = {
            "name": concession.name,
            "reason": concession.reason,
            "day": str(timezone.localdate(concession.at)),
        }
    return content


def letterhead(laboratory: Mapping[str, Any]) -> dict[str, Any]:
    if not (sha256 := laboratory.get("logo_sha256")):
        return {"laboratory": laboratory}
    if (png := files.intact(logo.stored_name(sha256), sha256)) is None:
        raise Refusal(
            "The logo's file is missing or altered. An administrator must upload it again."
        )
    return {"laboratory": laboratory, "logo": base64.b64encode(png).decode()}


def stored_with(document: Document) -> dict[str, Any]:
    attached = document.attachments.filter(kind=Attachment.CONTENT).first()
    if attached is None:  # from the first release
        assert document.analysis is not None, "only a letter has none"
        return report(document.analysis, document.particulars)
    if (data := files.intact(attached.stored_name, attached.sha256)) is None:
        raise ValueError(f"the stored content of the {document} is missing or altered")
    return dict(json.loads(data))


def amendment(opened: Amendment, analysis: Analysis, content: dict[str, Any]) -> dict[str, Any]:
    """What changed and why (ISO/IEC 17025 section 7.8.8.1)."""
    replaced = opened.replaces.document
    earlier, procedure = stored_with(replaced), report_of(analysis)
    results = [procedure.stated_results(each) for each in (earlier, content)]
    was, now = _stated(earlier) | results[0], _stated(content) | results[1]
    return {
        "number": replaced.number,
        "sha256": replaced.sha256,
        "day": str(timezone.localdate(opened.replaces.at)),
        "reason": opened.reason,
        "changes": [
            (name, was.get(name) or "(none)", now.get(name) or "(none)")
            for name in now | was
            if (was.get(name) or "") != (now.get(name) or "")
        ],
        "results_stand": results[0] == results[1],
    }


def _stated(content: Mapping[str, Any]) -> dict[str, str]:
    thermometer, laboratory, table = (content[k] for k in ("thermometer", "laboratory", "table"))
    stated = {
        "Thermometer": "{kind}, {manufacturer} model {model}".format_map(thermometer),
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
        "Criteria not met": "\n".join(each["summary"] for each in content["failures"]),
        "Concession": content.get("concession", {}).get("reason", ""),
        "Simulated data": "yes" if content["simulated"] else "",
    }
    stated["Traceability"] = content["traceability"]
    for check in content["checks"]:
        stated[check["title"]] = f"{check['value_text']} (limit {check['limit_text']})"
    for use, item in content["equipment"]:
        parts = (
            item["name"],
            item["serial_number"],
            item["certificate"],
            item.get("calibrated_on"),
        )
        stated[use] = f"{stated.get(use, '')}\n{', '.join(filter(None, parts))}".strip()
    return stated


def _ambient(printed: Mapping[str, Any]) -> str:
    def span(key: str, unit: str) -> str:
        low, high = printed["ambient"][key]
        return f"{low} {unit}" if low == high else f"between {low} {unit} and {high} {unit}"

    if "temperature_c" not in printed["ambient"]:
        return "They were not recorded."
    text = f"The room's temperature was {span('temperature_c', '°C')}"
    if "humidity_percent" in printed["ambient"]:
        text += f", and its relative humidity {span('humidity_percent', '%')}"
    return f"{text}."
