"""Times pages in the web server's own process, for `at_scale`.

It prints each page's number of queries. Then it answers each name that it reads with a time in ms.
"""

import json
import sys
import time
from typing import Any


def addresses() -> dict[str, str]:
    from calibration.models import Job
    from instruments.models import Cell, CheckSprt, Run

    closed = Job.objects.exclude(closed_at=None)
    job: Any = closed[closed.count() // 2]
    run: Any = Run.objects.filter(item=f"job:{job.pk}").first()
    check_sprt = CheckSprt.objects.get(name="Retired 3")
    lists = "jobs orders customers thermometers batches equipment services audit mail comparisons"
    return {
        "dashboard": "/",
        **{f"list of {name}": f"/{name}/" for name in lists.split()},
        "open jobs": "/jobs/?show=open",
        "jobs, page 60": "/jobs/?page=60",
        "bench": "/bench/",
        "assurance": "/assurance/",
        "status": "/status/",
        "a finished job": job.get_absolute_url(),
        "an open job": Job.objects.exclude(measurements=None)[1].get_absolute_url(),
        **{
            f"a {record._meta.model_name}": record.get_absolute_url()
            for record in (job.thermometer, job.order, job.customer, job.batch, run)
        },
        "a cell": Cell.objects.get(point="GaTP").get_absolute_url(),
        "chart: control": f"/assurance/equipment/{check_sprt.pk}/charts/",
        "chart: uncertainty": f"/jobs/{job.pk}/uncertainty/range/",
        "chart: trends": f"/jobs/{job.pk}/assurance/",
        "search: serial number": f"/search/?q={job.thermometer.serial_number}",
        "search: report": f"/search/?q={job.issued_document}",
        "search: nothing found": "/search/?q=nowhere",
        "search: jobs": f"/jobs/?q={job.thermometer.lab_id}",
        "search: orders": f"/orders/?q={job.order.number}",
        "search: thermometers": f"/thermometers/?q={job.thermometer.serial_number}",
        "search: batches": f"/batches/?q={job.batch.code}",
        "search: mail": "/mail/?q=nowhere",
        "search: audit trail": "/audit/?q=nowhere",
    }


def main() -> None:
    from django.db import connection
    from django.test import Client
    from django.test.utils import CaptureQueriesContext

    from accounts.models import User

    client = Client(headers={"Host": "localhost", "X-Forwarded-Proto": "https"})
    query_counts = {}
    client.force_login(User.objects.get(username="technician"))
    urls = addresses()
    for name, url in urls.items():
        client.get(url, follow=True, secure=True)
        with CaptureQueriesContext(connection) as queries:
            client.get(url, follow=True, secure=True)
        query_counts[name] = len(queries)
    print(json.dumps(query_counts), flush=True)
    for line in sys.stdin:
        start = time.perf_counter()
        assert client.get(urls[line.strip()], follow=True, secure=True).status_code == 200, line
        print(1000 * (time.perf_counter() - start), flush=True)


if __name__ == "__main__":
    import triplepoint.wsgi  # noqa: F401  as the web server starts

    main()
