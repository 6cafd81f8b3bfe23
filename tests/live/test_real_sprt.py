"""A new laboratory takes real measurements from login to shipment: real browser, real workers."""

import re

import pytest

from tests import pdf, published
from tests.live.browser import ROOM, Person
from tests.live.server import Server

PASSWORD = "three phases at once"
RESULTS = published.EXAMPLES / "sprt-419-028-psb.csv"
CORRECTED = "Already corrected to the defined temperature: apply none"
CONCESSION = "The customer accepts 0.73 mK at gallium."


def found_laboratory(browser, server):
    administrator = Person(browser, server.url)
    administrator.go(re.search(r"http\S+first-run\S+", server.output)[0])
    credentials = {"Password": PASSWORD, "Password again": PASSWORD}
    administrator.submit(
        "Set it up",
        {
            "Laboratory's name": "Example Thermometry Laboratory",
            "Address": "1 Example Road\nExample Town",
            "Username": "admin",
            "Full name": "Test administrator",
            **credentials,
        },
    )
    administrator.follow("Give someone the role of technician, signatory, quality manager")
    staff = []
    for role in ("Technician", "Signatory", "Quality manager"):
        username = role.split()[0].lower()
        administrator.follow("Add a user")
        administrator.submit(
            "Save",
            {"Username": username, "Full name": f"Test {role.lower()}", role: True, **credentials},
        )
        staff.append(Person(browser, server.url).sign_in(username, PASSWORD))
    return staff


def confirm_examples(manager):
    manager.follow("Enter or confirm the limits")
    manager.submit("Save and confirm")
    manager.follow("Services")
    manager.follow("Confirm all")
    manager.submit("Confirm all")
    manager.follow("Equipment")
    for _ in range(9):
        manager.follow("Confirm")
        manager.submit("Save and confirm")


def log_in(technician):
    technician.follow("Enter a purchase order")
    technician.submit(
        "Enter the order",
        {
            "New customer's name": "Example Standards Board",
            "New customer's address": "2 Sample Street\nExample Town",
            "Purchase order number": "PO-419",
            "Manufacturer": "Isotech",
            "Model": "419",
            "Serial number": "419/028",
            "Service": "33240C",
            "Customer's R(TPW) before shipping (Ω)": "25.5392",
            "The customer asks for no annealing": True,
            "Technical contact": "Calibration desk",
            "Shipping method": "Courier",
            "Shipping account number": "A-77",
            "Shipping insurance": "5000 EUR",
        },
    )
    technician.sees("Waiting for the thermometer")
    told = technician.page.locator(".credentials").inner_text()
    with technician.page.context.expect_event("response") as printed:
        technician.page.get_by_role("button", name="Print the acceptance form").click()
    assert printed.value.headers["content-type"] == "application/pdf"
    technician.follow("Log in the thermometer")
    technician.submit(
        "Log it in",
        {
            "Type": "long-stem SPRT",
            "Nominal R(TPW)": "25.5",
            "Sheath": "fused silica",
            "Sensor support": "fused silica",
            "Sheath diameter (mm)": "7.5",
            "Condition on arrival": "Sheath and leads are sound.",
            "Fit for calibration": True,
        },
    )
    return dict(re.findall(r"(Username|Password): (\S+)", told))


def measure(technician):
    technician.follow("Record R(TPW)")
    technician.submit(
        "Record it", {"Resistance (Ω)": "255.3904948", "Current (mA)": "0", CORRECTED: True}
    )
    technician.sees("about 10 times too large")
    assert technician.field("Resistance (Ω)").input_value() == "255.3904948"
    technician.submit("Record it", {"Resistance (Ω)": "25.53904948"})

    technician.follow("Put it in a batch")
    technician.submit("Put it in the batch")
    technician.follow("Upload results")
    technician.submit(
        "Upload",
        {"File": RESULTS, CORRECTED: True, "Current (mA), if the file has no column for it": "0"},
    )
    technician.sees("The file has no In before Ga")
    technician.submit(
        "Upload", {"Waiver for redundant points that the file lacks": "No indium cell was ready."}
    )
    technician.follow("Analyse")
    technician.submit("Start the analysis", ROOM)
    technician.sees("Gallium, measured minus calculated: 0.732 mK (limit ± 0.2 mK)", "#next")


def approve(signatory):
    signatory.go("/")
    signatory.follow("Grant a concession")
    signatory.submit("Grant the concession", {"Reason": CONCESSION})
    signatory.sees("waiting for a signatory", "#next")
    signatory.follow("Review and approve")
    draft = signatory.download("Open the draft")
    signatory.submit("Approve the report", {"Your password": PASSWORD})
    signatory.sees("is issued", "#next")
    return draft, signatory.download("Report of Calibration")


def amend(signatory):
    signatory.page.reload()
    signatory.follow("Amend the report")
    kind = "Only names, addresses, conditions or the table: the results stand"
    signatory.submit("Begin the amendment", {"Reason": "The table was ordered in K.", kind: True})
    signatory.follow("Details for the report")
    signatory.submit("Save", {"Table's temperatures in": "K"})
    signatory.sees("waiting for a signatory", "#next")
    signatory.follow("Review and approve")
    signatory.submit("Approve the report", {"Your password": PASSWORD})
    signatory.sees("It replaces", "#logout")
    text = pdf.text_of(signatory.download("Report of Calibration"))
    assert "Table W every 1 °C W every 1 K" in text
    assert CONCESSION in text


def test_from_login_to_the_customers_page(browser, tmp_path):
    with Server(tmp_path) as server:
        technician, signatory, manager = found_laboratory(browser, server)
        confirm_examples(manager)
        credentials = log_in(technician)
        job_page = technician.page.url
        measure(technician)

        customer = Person(browser, server.url)
        customer.go("/portal/")
        customer.submit("Show the status", credentials)
        customer.sees("Analysis", ".badge")
        technician.go(f"{job_page}ship/")
        technician.sees("Nothing ships until a signatory has approved")

        draft, report = approve(signatory)
        customer.page.reload()
        customer.sees("Report approved", ".badge")

        technician.go("/")
        technician.follow("Record the shipment")
        technician.submit("Record the shipment", {"Tracking number": "TRACK-1"})
        technician.sees(f"Concession for “Gallium, measured minus calculated”: {CONCESSION}")
        customer.page.reload()
        customer.sees("by Courier, tracking number TRACK-1")
        assert "0.732" not in customer.page.content()

        (tmp_path / "report.pdf").write_bytes(report)
        customer.go(re.search(r"http\S+/check/\S+", pdf.text_of(report))[0])
        customer.sees("This report is current")
        copy = {"The report's PDF, or its XML, JSON or CSV file": tmp_path / "report.pdf"}
        customer.submit("Check it", copy)
        customer.sees("exactly as it was issued")
        amend(signatory)
        customer.page.reload()
        customer.sees("This report is superseded")
    assert "Traceback" not in server.everything_printed
    assert [p.script_errors for p in (technician, signatory, manager, customer)] == [[]] * 4

    expected = published.APMP_COEFFICIENTS["psb"]
    for document in (draft, report):
        assert pdf.coefficients_in(document) == {name: [v] for name, v in expected.items()}
    assert all("DRAFT" in page for page in pdf.pages_of(draft))
    text = pdf.text_of(report)
    for absent in ("DRAFT", "SIMULATED", "NIST"):
        assert absent not in text
    for present in (
        "R(273.16 K) / Ω 25.5390746",
        "during calibration / mK 0.25",
        "Authorized signatory Date of issue Test signatory",
        CONCESSION,
        "The customer waived annealing",
        "The redundant point In was not measured. No indium cell was ready.",
        "No check SPRT was measured on the plateau at Zn, Sn, Ga and Hg",
        "was entered as corrected to the gallium melting point",
        "meets the purity criterion for a defining instrument",
    ):
        assert present in text

    table = pdf.table_in(report)
    assert sorted(table) == list(range(-39, 501))
    for t90_c, (w, _) in table.items():
        subrange = {k: v for k, v in expected.items() if k.endswith("5" if t90_c < 30 else "8")}
        assert w == pytest.approx(published.w_at(subrange, t90_c + 273.15), abs=5.1e-9, rel=0)
