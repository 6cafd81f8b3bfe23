"""A cell's certificate, and the report on a customer's cell or bridge."""

import math
from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import connection
from django.test import Client

from accounts.models import Laboratory
from assurance import affected, certifying, equipment_tests, proposals, special_tests
from assurance.subjects import Subject
from instruments.models import Cell, Hold
from reports import certificates, paperwork, verification
from tests import pdf, published
from tests.helpers import assurance as checks
from tests.helpers.assurance import cell, enter, figures
from tests.helpers.laboratory import refused

approx = pytest.approx


def curve(depression_mk, count, melting):
    values = [400, *(-depression_mk / (1 - (n + 0.5) / count) for n in range(count)), -400, -450]
    return "time_min,temperature_mk", [
        (20 * n, each) for n, each in enumerate(values[:: -1 if melting else 1])
    ]


def compare(lab, new, reference, shift_mk):
    """The new cell is 2 cm shallower, which is 0.044 mK of tin. The reference cell drifts."""
    visits = (("reference", -0.01), ("test", shift_mk - 0.044), ("reference", 0.01))
    rows = [
        (name, i, published.sprt_4415_ohm("Sn", mk) + 1e-4 * i**2)
        for name, mk in visits
        for i in (1, 2)
    ]
    return enter(lab, new, "comparison", "cell,current_ma,resistance_ohm", rows, cell=reference.pk)


@pytest.fixture
def cells(lab):
    """A new tin cell with its curves and its profile, and the reference cell."""
    reference = cell("Sn")
    new = Cell.objects.create(
        name="New tin", point="Sn", immersion_cm=16, pressure_kpa=101.325, self_heating_mk=0.1
    )
    Cell.objects.update(confirmed_at=reference.confirmed_at)
    for count in (54, 55, 56):
        enter(lab, new, "freeze", *curve(0.02, count, melting=False))
        enter(lab, new, "melt", *curve(0.02, count, melting=True))
    enter(lab, new, "immersion", "height_cm,temperature_mk", [(n, -0.022 * n) for n in range(6)])
    return new, reference


@pytest.mark.reads_pdf
def test_a_cell_is_certified(lab, cells):
    new, reference = cells
    for shift_mk in (0.01, 0.03):
        compare(lab, new, reference, shift_mk)
    with refused(r"lacking: comparison \(2 of 3\)"):
        enter(lab, new, "certification", cell=reference.pk, other_mk=0.02)
    last = compare(lab, new, reference, 0.05)
    trial = enter(lab, new, "certification", cell=reference.pk, other_mk=0.02)
    expanded_mk = 2 * math.hypot(0.02 / math.sqrt(3), 0.02)
    assert figures(trial) == {"certification": (approx(0.03 / expanded_mk, rel=0.01), True)}

    certificate = checks.issue(lab, trial)
    text = pdf.text_of(pdf.read(certificate.signed))
    for expected in ("(0.030 ± 0.046) mK, k = 2", "New tin", str(certificate.approval), "End of"):
        assert expected in text
    assert [text.count(f"{each} of 2") for each in ("Melting curve", "Freezing curve")] == [3, 3]
    with refused("must withdraw that first"):
        equipment_tests.void(last, "Second thoughts.", lab.manager)
    assert [each.report for each in affected.rows(Subject(reference), lab.today, lab.today)] == [
        certificate
    ]
    proposals.enter_in_register(trial, lab.manager)
    assert str(certificate.approval) in Cell.objects.get(pk=new.pk).certificate

    assert verification.verify().altered == []
    with connection.cursor() as cursor:
        cursor.execute("UPDATE assurance_finding SET value = 0 WHERE trial_id = %s", [trial.pk])
    assert len(verification.verify().altered) == 1


def test_a_cell_that_differs_gets_no_certificate(lab, cells):
    new, reference = cells
    for shift_mk in (0.2, 0.21, 0.22):
        compare(lab, new, reference, -shift_mk)
    trial = enter(lab, new, "certification", cell=reference.pk, other_mk=0.02)
    assert (trial.has_failed, len(checks.holds(new))) == (True, 1)
    with refused("has passed"):
        certifying.prepare(trial, "", lab.technician)


def test_scatter_does_not_widen_what_is_allowed(lab, cells):
    new, reference = cells
    for shift_mk in (-0.5, -0.6, -3.0):
        compare(lab, new, reference, shift_mk)
    with refused("scatter by 1.4 mK"):
        enter(lab, new, "certification", cell=reference.pk, other_mk=0.02)


def test_a_cell_that_has_failed_since_is_not_signed_for(lab, cells):
    new, reference = cells
    for shift_mk in (0.01, 0.02, 0.03):
        compare(lab, new, reference, shift_mk)
    trial = enter(lab, new, "certification", cell=reference.pk, other_mk=0.02)
    enter(lab, new, "assay", "element,mole_ppm", [("Pb", 50)])
    draft = certifying.prepare(trial, "", lab.technician)
    checks.work()
    with refused("rests on New tin, which is on hold"):
        certifying.approve(draft, lab.proof(), "")


@pytest.mark.reads_pdf
def test_a_customers_bridge_from_order_to_return(lab):
    test = checks.customers_bridge(lab, fee=Decimal(900))
    assert Hold.objects.count() == 0
    with refused("Nothing ships"):
        special_tests.ship(test, lab.today, "Courier", "", lab.technician)

    draft = certifying.prepare(test, "", lab.technician)
    checks.work()
    assert all("DRAFT" in page for page in pdf.pages_of(pdf.read(draft.draft)))
    lab.technician.roles += ["signatory"]
    with refused("another signatory"):
        certifying.approve(draft, lab.proof(lab.technician), "")
    test.refresh_from_db()
    test.serial_number = "78"
    special_tests.save(test, lab.technician)
    with refused("have changed since this draft"):
        certifying.approve(draft, lab.proof(), "")

    report = checks.issue(lab, test)
    text = pdf.text_of(pdf.read(report.signed))
    for expected in ("s/n 78", "Error at a ratio of 1 0.200", "No statement of conformity"):
        assert expected in text
    special_tests.ship(test, lab.today, "Courier", "T-1", lab.technician)
    assert paperwork.acceptance_form(test.order, "", "")["total"] == "900.00"

    Laboratory.objects.update(portal_downloads=True)
    customer, url = Client(), f"/portal/tests/{test.pk}/"
    typed = {"username": test.order.portal_username, "password": lab.portal_password}
    assert "T-1" in customer.post("/portal/", typed, follow=True).text
    assert customer.get(url).content == pdf.read(report.signed)
    assert "<b>current</b>" in customer.get(report.approval.check_url).text

    with refused("What has changed"):
        certifying.prepare(test, "", lab.technician)
    certificates.withdraw(report, "Wrong bridge.", lab.proof())
    assert customer.get(url).status_code == 404
    assert "<b>withdrawn</b>" in customer.get(report.approval.check_url).text


def test_a_mistyped_test_does_not_reach_the_report_beside_its_repeat(lab):
    test = checks.customers_bridge(lab)
    wrong = enter(
        lab, test, "two_way", "numerator,denominator,ratio", [("A", "B", 1.0001), ("B", "A", 1.0)]
    )
    with refused("There are two of"):
        certifying.prepare(test, "", lab.technician)
    equipment_tests.void(wrong, "Mistyped.", lab.technician)
    assert len(certifying.prepare(test, "", lab.technician).content["sections"]) == 1


def test_a_customers_item_is_tested_only_while_it_is_here(lab):
    rows = ("numerator,denominator,ratio", [("A", "B", 1.0), ("B", "A", 1.0)])
    expected, here = checks.special_test(lab, arrived_on=None), checks.customers_bridge(lab)
    with refused("not arrived"):
        enter(lab, expected, "two_way", *rows)
    with refused("arrived only on"):
        enter(lab, here, "two_way", *rows, days_ago=21)
    here.arrived_on -= timedelta(1)
    with refused("Its tests rest on this"):
        special_tests.save(here, lab.technician)
    here.refresh_from_db()
    special_tests.cancel(here, "Not wanted.", lab.manager)
    with refused("cancelled"):
        enter(lab, here, "two_way", *rows)
