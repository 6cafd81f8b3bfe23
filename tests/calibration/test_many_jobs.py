"""Pages that show many jobs fetch their records together, and must say the same."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from calibration.guidance import guide
from calibration.models import Customer, Job
from calibration.sprt import bench_steps
from calibration.sprt.workflow import plateaus
from calibration.workflow import logout
from common.request_cache import cached


def some_of_each(lab, check_sprt):
    lab.at_stabilization()
    lab.water_point(lab.at_stabilization())
    lab.record(lab.at_calibration(), "Zn")
    job = lab.at_calibration("33260C")
    plateaus.open_plateau(job.batch, check_sprt, lab.entry("Ga"), lab.technician)
    lab.record(job, "Ga")


def test_the_request_cache_sees_what_each_job_does(lab):
    job = lab.issued().job
    logout.ship(job, lab.today, "Van", "", lab.technician)
    lab.at_stabilization(thermometer=job.thermometer)
    some_of_each(lab, lab.check_sprt("Ga"))

    def seen():
        steps = [(each.key, each.request) for each in bench_steps.due()]
        return [guide(each) for each in Job.objects.all()], steps

    with cached():
        together = seen()
    assert together == seen()
    assert len(together[1]) == 4


def test_more_jobs_take_no_more_queries(lab):
    client, check_sprt, counts = lab.client(lab.technician), lab.check_sprt("Ga"), []
    client.get("/")
    for _ in range(2):
        some_of_each(lab, check_sprt)
        for url in ("/", "/bench/", "/jobs/", "/batches/", "/orders/"):
            with CaptureQueriesContext(connection) as queries:
                client.get(url)
            counts.append((url, sum("django_session" not in e["sql"] for e in queries)))
    assert counts[:5] == counts[5:]


@pytest.mark.parametrize(("page", "shown"), [("1", "1 to 50 of at least 2050"), ("43", "2101 to")])
def test_a_long_list_is_not_counted_to_its_end(lab, page, shown):
    Customer.objects.bulk_create(Customer(name=f"Firm {n}", address="x") for n in range(2200))
    assert shown in lab.client(lab.technician).get("/customers/", {"page": page}).text
