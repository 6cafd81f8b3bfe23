import time
from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone

from background import queue
from background.models import Task
from calibration.guidance import guide
from calibration.workflow import analysis
from tests.helpers.laboratory import Lab


@pytest.fixture
def woken(monkeypatch):
    task_ids = []
    monkeypatch.setattr(queue, "_wake", task_ids.append)
    return task_ids


def enqueue(monkeypatch, lab, handler):
    monkeypatch.setitem(queue._handlers, "test", handler)
    return queue.enqueue("test", "Testing", lab.customer)


def let_time_pass():
    Task.objects.update(due_at=timezone.now() - timedelta(seconds=1))


def test_a_message_delivered_twice_runs_once(lab, monkeypatch):
    calls = []

    def handler():
        calls.append(1)
        queue.run(task.pk)

    task = enqueue(monkeypatch, lab, handler)
    queue.run(task.pk)
    queue.run(task.pk)
    assert (calls, Task.objects.get().state) == ([1], "done")


def test_a_lost_workers_task_is_taken_back_only_once_its_lease_is_over(lab, monkeypatch, woken):
    task = enqueue(monkeypatch, lab, print)
    Task.objects.update(state="running", attempts=1, due_at=timezone.now() + queue.LEASE)
    queue.sweep()
    assert woken == []
    let_time_pass()
    queue.sweep()
    assert (woken, Task.objects.get().state) == ([task.pk], "waiting")


def test_a_failing_task_ends_on_the_jobs_page_and_can_be_tried_again(lab, monkeypatch):
    job = lab.measure_rest(lab.at_calibration("33260C"))
    analysis.request_analysis(job, lab.technician)
    with monkeypatch.context() as patch:
        patch.setitem(queue._handlers, "calibration.analyse", lambda **_: 1 / 0)
        for _ in range(3):
            assert guide(job).in_progress
            let_time_pass()
            queue.run(Task.objects.get().pk)
    assert guide(job).situation == "Analysing failed. ZeroDivisionError: division by zero"
    lab.client(lab.technician).post(guide(job).actions[0].link.url)
    lab.work(job, render=False)
    assert job.analysis


def test_a_worker_is_woken_only_after_the_commit(transactional_db, monkeypatch, woken):
    lab = Lab()
    with transaction.atomic():
        task = enqueue(monkeypatch, lab, print)
        assert woken == []
    assert woken == [task.pk]


def test_a_task_survives_an_absent_broker_and_keeps_its_lease(
    transactional_db, monkeypatch, caplog
):
    monkeypatch.setattr(queue, "LEASE", timedelta(seconds=0.3))

    def handler():
        first_lease_end = Task.objects.get().due_at
        for _ in range(600):
            if Task.objects.get().due_at > first_lease_end:
                return
            time.sleep(0.1)
        raise AssertionError("the lease was never renewed")

    task = enqueue(monkeypatch, Lab(), handler)
    assert "The broker did not take task" in caplog.text
    queue.run(task.pk)
    assert Task.objects.get().state == "done"
