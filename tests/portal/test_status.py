from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from accounts.models import Laboratory
from background.models import Mail
from calibration.models import Job
from calibration.workflow import amendments, interruptions, orders
from tests import pdf
from tests.helpers.laboratory import everything_stored


def sign_in(client, job, password):
    credentials = {"username": job.order.portal_username, "password": password}
    return client.post("/portal/", credentials, follow=True).text


def test_a_customer_sees_the_status_of_one_order_and_nothing_else(lab, client):
    other = lab.at_stabilization(thermometer=lab.thermometer("OTHER"))
    job = lab.analysed(In=0.9)
    interruptions.hold(job, "An internal remark.", lab.technician)
    assert "do not match" in sign_in(client, other, lab.portal_password)
    page = sign_in(client, job, lab.portal_password)
    assert job.thermometer.serial_number in page
    assert "On hold" in page
    for private in ("OTHER", "internal remark", "mK", "Test technician"):
        assert private not in page
    assert client.get(job.get_absolute_url()).url.startswith("/sign-in/")
    assert "Password" in client.post("/portal/sign-out/", follow=True).text


def test_the_password_is_not_stored_and_a_new_one_ends_the_old_session(lab, client):
    job = lab.at_stabilization()
    assert lab.portal_password not in str(everything_stored())
    assert "Stabilization" in sign_in(client, job, lab.portal_password)
    new_password = orders.replace_portal_password(job.order, lab.technician)
    assert "Stabilization" not in client.get("/portal/").text
    assert "do not match" in sign_in(client, job, lab.portal_password)
    assert "Stabilization" in sign_in(client, job, new_password)


@pytest.mark.parametrize(("days", "is_open"), [(59, True), (61, False)])
def test_it_closes_60_days_after_completion(lab, client, days, is_open):
    job = lab.at_stabilization()
    sign_in(client, job, lab.portal_password)
    Job.objects.update(closed_at=timezone.now() - timedelta(days))
    assert (job.order.number in client.get("/portal/").text) == is_open
    assert ("status page is closed" in sign_in(Client(), job, lab.portal_password)) != is_open


def test_downloads_are_a_setting_and_only_of_ones_own_current_report(lab, client):
    report = lab.issued()
    sign_in(client, report.job, lab.portal_password)
    stranger = Client()
    sign_in(stranger, lab.at_stabilization(), lab.portal_password)
    url = reverse("portal_download", args=[report.pk, "pdf"])
    assert (url in client.get("/portal/").text, client.get(url).status_code) == (False, 404)

    Laboratory.objects.update(portal_downloads=True)
    assert (url in client.get("/portal/").text, client.get(url).content) == (True, pdf.read(report))
    assert client.get(url.replace("pdf", "xml")).content.startswith(b"<?xml")
    assert (stranger.get(url).status_code, Client().get(url).url) == (404, "/portal/")
    draft = reverse("portal_download", args=[report.job.documents.last().pk, "pdf"])
    assert {client.get(each).status_code for each in (draft, url.replace("pdf", "content"))} == {
        404
    }
    amendments.withdraw(report.job, "A leak.", lab.proof())
    assert Mail.objects.first().subject.startswith("Report withdrawn")  # it had been downloaded
    assert client.get(url).status_code == 404
    assert f"Report {report.number} is withdrawn" in client.get("/portal/").text
