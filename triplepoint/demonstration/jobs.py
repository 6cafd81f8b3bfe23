"""The demonstration's earlier work: reports, drafts, a failure, a rejection, and a hold."""

from django.utils import timezone

from accounts.identity import Proof
from accounts.models import User
from background import queue
from background.models import Task
from calibration.models import Job, Order
from calibration.workflow import analysis, drafts, interruptions, logout, orders
from reports import approval
from triplepoint.demonstration import old_cell
from triplepoint.demonstration.history import History
from triplepoint.demonstration.technician import Technician, long_stem, request_for

_AMBIENT = dict(zip(drafts.AMBIENT, (22.5, 23.5, 38.0, 47.0), strict=True))


def create(
    institute: Order,
    maker: Order,
    technician: Technician,
    signatory: User,
    history: History,
    site: str,
) -> None:
    def analyse(job: Job) -> None:
        job.refresh_from_db()
        analysis.request_analysis(job, technician.user, _AMBIENT)

    def approve(job: Job) -> None:
        job.refresh_from_db()
        draft = approval.expect_current_draft(job)
        approval.approve(job, draft.sha256, Proof(signatory, with_code=False), site)

    shipped = technician.stabilize(institute, "33260C")
    approved = technician.stabilize(institute, "33270C")
    drafted = technician.stabilize(institute, "33200C")
    failed = technician.stabilize(maker, "33290C")
    also_shipped = technician.stabilize(maker, "33260C")

    # Two reports were issued and shipped before the old cell's fault was found.
    cell, check_sprt = old_cell.install(history)
    batch = technician.make_batch([shipped, also_shipped])
    last_plateau = technician.measure_plateau(batch, cell, check_sprt, old_cell.LAST_ERROR_MK)
    for job in (shipped, also_shipped):
        analyse(job)
        _run_tasks()
        approve(job)
        _run_tasks()
        job.refresh_from_db()
        logout.ship(job, timezone.localdate(), "Courier", f"DEMO-{job.pk:04}", technician.user)
    technician.record_check_water(last_plateau)
    _run_tasks()
    old_cell.test_and_retire(cell, check_sprt, history)

    technician.errors_mk[failed.pk, "In"] = 0.45
    technician.measure_batch(technician.make_batch([approved, drafted, failed]))
    analyse(approved)
    analyse(failed)
    _run_tasks()
    # From here on, tasks are left to the workers, so that the first start is not kept waiting.
    approve(approved)
    analyse(drafted)

    broken = technician.receive(maker, long_stem(), request_for("33280C"))
    interruptions.reject(broken, "A potential lead is open.", technician.user)
    orders.order_calibration(institute, long_stem(), request_for("33270C"), technician.user)
    technician.log_in(long_stem(), maker.customer)


def _run_tasks() -> None:
    """Run every waiting task here, since the workers have not started yet."""
    while task := Task.objects.exclude(state=Task.State.DONE).first():
        if task.error:
            raise RuntimeError(f"{task.title} failed: {task.error}")
        queue.run(task.pk)
