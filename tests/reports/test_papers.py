from datetime import timedelta

import pytest
from django.urls import reverse

from accounts.models import Laboratory
from calibration.models import Service
from calibration.workflow import interruptions, logout, orders
from tests import pdf
from tests.helpers.laboratory import everything_stored

pytestmark = pytest.mark.reads_pdf


def test_acceptance_form(lab):
    Laboratory.objects.update(contact_name="Thermometry desk", phone="555 0100", currency="EUR")
    Service.objects.filter(code="33290C").update(fee="1200.50")
    order = lab.ordered("33290C", lab.thermometer("A-1")).order
    for serial, code in (("A-2", "33290C"), ("A-3", "33260C")):
        orders.order_calibration(order, lab.thermometer(serial), lab.request(code), lab.technician)
    client, url = lab.client(lab.technician), reverse("acceptance_form", args=[order.pk])
    before = everything_stored()
    text = pdf.text_of(client.post(url, {"password": lab.portal_password}).content)
    for expected in (
        f"Estimated completion {lab.today + timedelta(42)}",
        "Thermometry desk, 555 0100",
        "Fee / EUR",
        "without the fees still to be agreed 2401.00",
        "http://testserver/portal/",
        f"Username {order.portal_username} Password {lab.portal_password}",
    ):
        assert expected in text
    assert everything_stored() == before
    assert "Password Given separately" in pdf.text_of(client.post(url).content)
    assert "present password" in client.post(url, {"password": "a guess"}).text


def test_packing_list_and_statement_of_fees(lab):
    Service.objects.update(fee=900)
    Service.objects.filter(code="33340C").update(fee=180)
    job = lab.at_stabilization(thermometer=lab.thermometer("B-1"))
    others = [
        orders.order_calibration(
            job.order, lab.thermometer(s), lab.request("33290C"), lab.technician
        )
        for s in ("B-2", "B-3")
    ]
    interruptions.cancel(others[0], "Not needed.", lab.technician)
    interruptions.reject(job, "A lead is open.", lab.technician)
    lab.work(job)
    logout.ship(job, lab.today, "Other Courier", "T-9", lab.technician)
    packing, fees = (
        pdf.text_of(lab.client(lab.technician).get(reverse(name, args=[job.pk])).content)
        for name in ("packing_list", "fee_statement")
    )
    for expected in ("Ship to Test Customer There", "Other Courier", "T-9", "s/n B-1"):
        assert expected in packing
    assert f"1 Rejection letter {job.issued_document}" in packing
    assert "B-1 33340C Rejected 180.00 Maker M-1, s/n B-2 Cancelled no charge Total 180.00" in fees
    assert "not included: Maker M-1, s/n B-3" in fees
