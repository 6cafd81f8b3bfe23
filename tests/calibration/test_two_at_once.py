"""Two people acting on one record: on stale pages, and in the same instant."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.urls import reverse

from accounts import chain
from accounts.models import AuditEntry, AuditHead
from calibration.models import Approval, Job, Limits, Thermometer
from calibration.sprt.workflow import batches
from calibration.workflow import interruptions
from common.refusals import Refusal
from tests.helpers.laboratory import Lab, everything_stored


def version_on(page):
    return re.search(r'name="version" value="(\d+)"', page)[1]


def test_a_stale_page_names_the_other_change_and_keeps_what_was_typed(lab):
    job = lab.at_stabilization()
    client, url = lab.client(lab.technician), reverse("record_water_point", args=[job.pk])
    typed = {
        "version": version_on(client.get(url).text),
        "resistance_1_ohm": "25.7233612",
        "current_1_ma": "1",
        "corrections": "as_read",
        "cell": lab.entry("TPW").cell.pk,
        "measured_on": lab.today,
    }
    interruptions.hold(job, "A question.", lab.manager)
    interruptions.resume(job, "Answered.", lab.manager)
    before = everything_stored()

    # A slip of the user's own must not hide the other person's change.
    page = client.post(url, typed | {"current_1_ma": "x"}).text
    assert version_on(page) == typed["version"]
    page = client.post(url, typed).text
    assert re.search("Test quality_manager changed this at .*Resumed: Answered", page)
    assert 'value="25.7233612"' in page
    assert everything_stored() == before

    typed["version"] = version_on(page)
    assert client.post(url, typed).status_code == 302
    assert client.post(url, typed).status_code == 200
    assert job.measurements.count() == 1


def test_stale_settings_do_not_overwrite_newer_ones(lab):
    client, url = lab.client(lab.manager), reverse("edit_limits")
    values = Limits.objects.get().values | {"version": version_on(client.get(url).text)}
    assert client.post(url, values | {"tpw_step_mk": 0.4}).status_code == 302
    page = client.post(url, values | {"tpw_total_mk": 1}).text
    assert "tpw_step_mk from “0.3” to “0.4”" in page
    assert Limits.objects.get().values["tpw_step_mk"] == 0.4


@pytest.fixture
def shared_lab(transactional_db):
    return Lab()


def race(*actions):
    """Start them together; returns the refusals."""
    start = threading.Barrier(len(actions))

    def run(action):
        start.wait()
        try:
            action()
        except Refusal as refusal:
            return refusal.message
        finally:
            connection.close()

    with ThreadPoolExecutor(len(actions)) as pool:
        return [message for message in pool.map(run, actions) if message]


def test_one_of_several_approvals_wins(shared_lab):
    job = shared_lab.analysed("33260C", render=True)
    copies = [Job.objects.get(pk=job.pk) for _ in range(4)]
    refusals = race(*(lambda c=c: shared_lab.approve(c) for c in copies))
    assert len(refusals) == 3
    assert all("approved" in message for message in refusals)
    assert list(chain.faults(AuditEntry.objects.order_by("id"), AuditHead.objects.get())) == []
    assert Approval.objects.get().report_number.endswith("-0001")


def test_the_last_place_of_a_batch_goes_to_one(shared_lab):
    batch = None
    for _ in range(4):
        batch = shared_lab.batched(shared_lab.at_stabilization(), batch).batch
    rivals = [shared_lab.at_stabilization() for _ in range(3)]
    user = shared_lab.technician
    refusals = race(*(lambda job=job: batches.put_in_batch(job, batch, user) for job in rivals))
    assert (len(refusals), batch.jobs.count()) == (2, 5)


def test_a_thermometer_is_logged_in_once(shared_lab):
    refusals = race(*[lambda: shared_lab.log_in(shared_lab.thermometer("same"))] * 4)
    assert (len(refusals), Thermometer.objects.count(), Job.objects.count()) == (3, 1, 1)
