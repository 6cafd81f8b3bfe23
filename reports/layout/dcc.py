"""A report as PTB's Digital Calibration Certificate 3.3.0: all but its layout's own parts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lxml import etree

from common.version import VERSION
from reports.layout.dcc_elements import (
    CELSIUS,
    ONE,
    Element,
    condition,
    dcc,
    optional,
    optional_list,
    real,
    shifted,
    verbatim,
    words,
)
from reports.layout.types import (
    Ambient,
    Approval,
    Circumstances,
    Contact,
    Content,
    Standard,
    TableType,
)

_UNKNOWN_COUNTRY = "ZZ"  # ISO 3166 leaves it to users, and the schema needs some code
_NOT_STATED: Contact = {"name": "Not stated", "address": "Not stated"}
_NO_ALLOWANCE = "The stated uncertainties make no allowance for this."


class Statement(NamedTuple):
    name: str
    text: str | None  # a statement without text is left out


@dataclass(frozen=True)
class Parts:
    """What a layout adds to the DCC: its results, and its statements at three places."""

    results: Sequence[Element]  # each is a `measurementResult`
    verdicts: Sequence[Statement] = ()  # before the range of use
    range_notes: Sequence[Statement] = ()  # after the range of use
    advice: Sequence[Statement] = ()  # before the advice on recalibration


def write(content: Content[TableType], parts: Parts, marks: Sequence[str]) -> bytes:
    laboratory: Contact = content.get("laboratory", _NOT_STATED)
    software = dcc("software", verbatim("name", "Triplepoint"), dcc("release", VERSION))
    statements = [
        dcc("statement", words("name", name), words("declaration", text))
        for name, text in _statements(content, parts, marks)
        if text
    ]
    administrative = dcc(
        "administrativeData",
        dcc("dccSoftware", software),
        _core(content, laboratory.get("country") or _UNKNOWN_COUNTRY),
        dcc("items", _item(content)),
        dcc("calibrationLaboratory", _contact("contact", laboratory)),
        dcc("respPersons", _signatory(content.get("approval"))),
        _contact("customer", content.get("customer", _NOT_STATED)),
        dcc("statements", *statements),
    )
    method = dcc(
        "usedMethod",
        words("name", content["method_name"]),
        words("description", *content.get("method", []), *content["equations"]),
        dcc("norm", content["scale"]),
    )
    equipment = [_equipment(use, item) for use, item in content.get("equipment", [])]
    measured = dcc(
        "measurementResults",
        dcc("usedMethods", method),
        optional_list("measuringEquipments", equipment),
        optional_list("influenceConditions", _ambient(content.get("ambient", {}))),
        *parts.results,
    )
    root = dcc("digitalCalibrationCertificate", administrative, measured, schemaVersion="3.3.0")
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _core(content: Circumstances, country: str) -> Element:
    first_day, last_day = content["measured_days"]
    identifications = []
    if order := content.get("order"):
        identifications.append(_identification("customer", order, "Purchase order"))
    approval = content.get("approval")
    core = dcc(
        "coreData",
        dcc("countryCodeISO3166_1", country),
        dcc("usedLangCodeISO639_1", "en"),
        dcc("mandatoryLangCodeISO639_1", "en"),
        dcc("uniqueIdentifier", content.get("number") or content["mark"]),
        optional_list("identifications", identifications),
        optional("receiptDate", content.get("arrived_on")),
        dcc("beginPerformanceDate", first_day),
        dcc("endPerformanceDate", last_day),
        dcc("performanceLocation", "laboratory"),
        optional("issueDate", approval["day"] if approval else None),
    )
    if amendment := content.get("amendment"):
        replaced = dcc("replacedUniqueIdentifier", amendment["number"])
        core.append(dcc("reportAmendedSubstituted", dcc("typeOfChange", "substituted"), replaced))
        previous = dcc(
            "previousReport",
            words("referral", "The PDF of the report that this one replaces"),
            dcc("referralID", amendment["number"]),
            dcc("procedure", "SHA256"),
            dcc("value", amendment["sha256"]),
        )
        core.append(previous)
    return core


def _identification(issuer: str, value: str, name: str) -> Element:
    return dcc("identification", dcc("issuer", issuer), dcc("value", value), words("name", name))


def _item(content: Circumstances) -> Element:
    thermometer = content.get("thermometer")
    if not thermometer:
        source = _identification("other", content["source_file"], "File of measurements")
        return dcc("item", words("name", "Thermometer"), dcc("identifications", source))
    return dcc(
        "item",
        words("name", thermometer["kind"]),
        words("description", f"Condition on arrival: {content['condition']}"),
        dcc("manufacturer", verbatim("name", thermometer["manufacturer"])),
        dcc("model", thermometer["model"]),
        dcc(
            "identifications",
            _identification("manufacturer", thermometer["serial_number"], "Serial number"),
            _identification("calibrationLaboratory", thermometer["lab_id"], "Laboratory ID"),
        ),
    )


def _contact(tag: str, contact: Contact) -> Element:
    return dcc(
        tag,
        verbatim("name", contact["name"]),
        optional("eMail", contact.get("email")),
        optional("phone", contact.get("phone")),
        dcc(
            "location",
            optional("countryCode", contact.get("country")),
            verbatim("further", "\n".join(contact["address"].splitlines())),
        ),
    )


def _signatory(approval: Approval | None) -> Element:
    if not approval:
        return dcc("respPerson", dcc("person", words("name", "Not approved")))
    return dcc(
        "respPerson",
        dcc("person", verbatim("name", approval["name"])),
        optional("role", approval["job_title"]),
        dcc("mainSigner", "true"),
    )


def _statements(content: Content[TableType], parts: Parts, marks: Sequence[str]) -> list[Statement]:
    statements = [Statement("Mark", mark) for mark in marks]
    if amendment := content.get("amendment"):
        statements.append(Statement("Reason for the amendment", amendment["reason"]))
        for name, earlier, later in amendment["changes"]:
            statements.append(Statement("Change", f"{name}: from {earlier} to {later}"))
    allowance = content.get("failure_allowance") or _NO_ALLOWANCE
    for check in content["failures"]:
        statements.append(Statement("Criterion not met", f"{check['summary']}. {allowance}"))
    if concession := content.get("concession"):
        statements.append(Statement(f"Concession of {concession['day']}", concession["reason"]))
    laboratory = content.get("laboratory")
    return [
        *statements,
        *(Statement("Departure from the method", text) for text in content.get("departures", [])),
        *(Statement("Note", warning) for warning in content.get("warnings", [])),
        *parts.verdicts,
        Statement("Range of use", content["range_of_use"]),
        *parts.range_notes,
        Statement("Traceability", content.get("traceability")),
        Statement("Accreditation", laboratory.get("accreditation") if laboratory else None),
        *parts.advice,
        Statement("Recalibration", content.get("recalibration")),
        Statement("Dates", content.get("dates_note")),
        Statement("Scope", "The results apply only to the thermometer that was measured."),
    ]


def _equipment(use: str, item: Standard) -> Element:
    element = dcc("measuringEquipment", verbatim("name", item["name"]), words("description", use))
    if item["certificate"]:
        certificate = dcc(
            "certificate",
            words("referral", "Certificate"),
            dcc("referralID", item["certificate"]),
            # "analogue" is how PTB's examples refer to a certificate on paper.
            dcc("procedure", "analogue"),
            dcc("value", "analogue"),
        )
        element.append(certificate)
    if item["serial_number"]:
        serial = _identification("manufacturer", item["serial_number"], "Serial number")
        element.append(dcc("identifications", serial))
    return element


def _ambient(ambient: Ambient) -> list[Element]:
    conditions = []
    if ends_c := ambient.get("temperature_c"):
        ends = [shifted(end_c, 0) for end_c in ends_c]
        conditions.append(_range("Ambient temperature", "temperature", ends, CELSIUS))
    if ends_percent := ambient.get("humidity_percent"):
        ends = [shifted(end_percent, -2) for end_percent in ends_percent]
        conditions.append(_range("Ambient relative humidity", "humidityRelative", ends, ONE))
    return conditions


def _range(name: str, kind: str, ends: Sequence[str], unit: str) -> Element:
    low, high = ends
    return condition(
        name,
        real("Lowest", low, unit, refType=f"basic_{kind}Min"),
        real("Highest", high, unit, refType=f"basic_{kind}Max"),
        refType=f"basic_{kind}",
    )
