"""A report as PTB's Digital Calibration Certificate 3.3.0: all but the procedure's own results."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from lxml import etree

from common.version import VERSION
from reports.layout.dcc_elements import (
    Element,
    condition,
    dcc,
    optional,
    real,
    shifted,
    verbatim,
    words,
)

_UNKNOWN_COUNTRY = "ZZ"  # ISO 3166 leaves it to users, and the schema needs some code
_NOT_STATED = {"name": "Not stated", "address": "Not stated"}
_NO_ALLOWANCE = "The stated uncertainties make no allowance for this."

_Content = Mapping[str, Any]


def write(content: _Content, results: Sequence[Element], marks: Sequence[str]) -> bytes:
    laboratory = content.get("laboratory", _NOT_STATED)
    software = dcc("software", verbatim("name", "Triplepoint"), dcc("release", VERSION))
    administrative = dcc(
        "administrativeData",
        dcc("dccSoftware", software),
        _core(content, laboratory.get("country") or _UNKNOWN_COUNTRY),
        dcc("items", _item(content)),
        dcc("calibrationLaboratory", _contact("contact", laboratory)),
        dcc("respPersons", _signatory(content.get("approval"))),
        _contact("customer", content.get("customer", _NOT_STATED)),
        dcc("statements", *_statements(content, marks)),
    )
    method = dcc(
        "usedMethod",
        words("name", content["method_name"]),
        words("description", *content.get("method", []), *content["equations"]),
        dcc("norm", content["scale"]),
    )
    equipment = [_equipment(*each) for each in content.get("equipment", [])]
    ambient = list(_ambient(content.get("ambient", {})))
    measured = dcc(
        "measurementResults",
        dcc("usedMethods", method),
        equipment and dcc("measuringEquipments", *equipment),
        ambient and dcc("influenceConditions", *ambient),
        *results,
    )
    root = dcc("digitalCalibrationCertificate", administrative, measured, schemaVersion="3.3.0")
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _core(content: _Content, country: str) -> Element:
    first_day, last_day = content["measured_days"]
    core = dcc(
        "coreData",
        dcc("countryCodeISO3166_1", country),
        dcc("usedLangCodeISO639_1", "en"),
        dcc("mandatoryLangCodeISO639_1", "en"),
        dcc("uniqueIdentifier", content.get("number") or content["mark"]),
        content.get("order")
        and dcc("identifications", _identification("customer", content["order"], "Purchase order")),
        optional("receiptDate", content.get("arrived_on")),
        dcc("beginPerformanceDate", first_day),
        dcc("endPerformanceDate", last_day),
        dcc("performanceLocation", "laboratory"),
        optional("issueDate", content.get("approval", {}).get("day")),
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


def _item(content: _Content) -> Element:
    if not (thermometer := content.get("thermometer")):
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


def _contact(tag: str, who: _Content) -> Element:
    return dcc(
        tag,
        verbatim("name", who["name"]),
        optional("eMail", who.get("email")),
        optional("phone", who.get("phone")),
        dcc(
            "location",
            optional("countryCode", who.get("country")),
            verbatim("further", "\n".join(who["address"].splitlines())),
        ),
    )


def _signatory(approval: _Content | None) -> Element:
    if not approval:
        return dcc("respPerson", dcc("person", words("name", "Not approved")))
    return dcc(
        "respPerson",
        dcc("person", verbatim("name", approval["name"])),
        optional("role", approval["job_title"]),
        dcc("mainSigner", "true"),
    )


def _statements(content: _Content, marks: Sequence[str]) -> Iterator[Element]:
    stated: list[tuple[str, str | None]] = [("Mark", each) for each in marks]
    if amendment := content.get("amendment"):
        stated.append(("Reason for the amendment", amendment["reason"]))
        stated += [("Change", f"{n}: from {was} to {now}") for n, was, now in amendment["changes"]]
    allowance = content.get("failure_allowance") or _NO_ALLOWANCE
    stated += [("Criterion not met", f"{c['summary']}. {allowance}") for c in content["failures"]]
    if concession := content.get("concession"):
        stated.append((f"Concession of {concession['day']}", concession["reason"]))
    stated += [("Departure from the method", each) for each in content.get("departures", [])]
    stated += [("Note", each) for each in content.get("warnings", [])]
    stated += [
        ("Purity", content.get("purity")),
        ("Conformity", content.get("conformity")),
        ("Range of use", content["range_of_use"]),
        ("Overlap of the subranges", content.get("handover")),
        ("Traceability", content.get("traceability")),
        ("Accreditation", content.get("laboratory", {}).get("accreditation")),
        ("Check on receipt", content.get("on_receipt")),
        ("Recalibration", content.get("recalibration")),
        ("Dates", content.get("dates_note")),
        ("Scope", "The results apply only to the thermometer that was measured."),
    ]
    for name, text in stated:
        if text:
            yield dcc("statement", words("name", name), words("declaration", text))


def _equipment(use: str, item: _Content) -> Element:
    found = dcc("measuringEquipment", verbatim("name", item["name"]), words("description", use))
    if item["certificate"]:
        # "analogue" is how PTB's examples refer to a certificate on paper.
        on_paper = (dcc("procedure", "analogue"), dcc("value", "analogue"))
        number = dcc("referralID", item["certificate"])
        found.append(dcc("certificate", words("referral", "Certificate"), number, *on_paper))
    if item["serial_number"]:
        serial = _identification("manufacturer", item["serial_number"], "Serial number")
        found.append(dcc("identifications", serial))
    return found


def _ambient(ambient: _Content) -> Iterator[Element]:
    for key, name, kind, unit, places in (
        ("temperature_c", "Ambient temperature", "temperature", r"\degreecelsius", 0),
        ("humidity_percent", "Ambient relative humidity", "humidityRelative", r"\one", -2),
    ):
        if ends := ambient.get(key):
            low, high = (shifted(each, places) for each in ends)
            yield condition(
                name,
                real("Lowest", low, unit, refType=f"basic_{kind}Min"),
                real("Highest", high, unit, refType=f"basic_{kind}Max"),
                refType=f"basic_{kind}",
            )
