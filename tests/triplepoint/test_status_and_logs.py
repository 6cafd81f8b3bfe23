import logging

import pytest
from django.utils import timezone

from background import presence, queue
from background.models import Task
from common import logs
from instruments.models import Instrument


def test_the_page_names_what_is_missing_and_tries_failed_work_again(lab, monkeypatch):
    client = lab.client(lab.administrator)
    monkeypatch.setattr(presence, "present", lambda: None)
    assert "The broker does not answer" in client.get("/status/").text

    Instrument.objects.create(name="F", driver="fluke-hart", address="ASRL1::INSTR", station="east")
    parts = {"a": {"host": "h", "duties": ["scheduler", "celery", "analysis", "render"]}}
    monkeypatch.setattr(presence, "present", lambda: parts)
    task = queue.enqueue("reports.issue", "Issuing the report", lab.customer)
    page = client.get("/status/")
    assert page.context["unserved"] == ["sign", Instrument.objects.get().queue_name]
    assert page.context["queues"]["sign"].waiting == 1
    assert "No whole backup has been made" in page.text

    Task.objects.update(state="failed", attempts=3, error="<b>It broke")
    assert "&lt;b&gt;It broke" in client.get("/status/").text
    client.post(f"/status/tasks/{task.pk}/retry/")
    assert Task.objects.values_list("state", "attempts").get() == ("waiting", 0)


def test_a_backlog_for_one_worker_hides_nothing_from_another(lab, monkeypatch):
    due = {"subject": "job:1", "due_at": timezone.now()}
    Task.objects.bulk_create(Task(name="reports.draft", **due) for _ in range(300))
    booking, woken = Task.objects.create(name="calibration.book", **due), []
    monkeypatch.setattr(queue, "_wake", woken.append)
    queue.sweep()
    assert booking.pk in woken


@pytest.mark.parametrize(
    "text",
    [
        "Cannot connect to redis://:hunter22@broker:6379/0",
        "password hunter22 was refused",
        "Internal Server Error: /participate/hunter22-x/stays/1/",
        "/check/hunter22/",
        "Bearer tp_hunter22hunter22hunter22",
    ],
)
def test_a_log_line_has_its_job_and_no_secret(monkeypatch, text):
    monkeypatch.setenv("DATABASE_URL", "postgres://lab:hunter22@host/lab" * ("password" in text))
    with logs.about("task:7 job:3"):
        line = logs.Formatter().format(logging.makeLogRecord({"msg": text}))
    assert ("[task:7 job:3]" in line, "hunter22" in line) == (True, False)
