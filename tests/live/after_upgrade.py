"""Migrates the data folder, and carries on with the work that it holds. Prints JSON."""

import json

import django
from django.core.management import call_command

if __name__ == "__main__":
    django.setup()
    call_command("migrate", verbosity=0)

    from accounts.identity import Proof
    from accounts.models import User
    from background import queue
    from background.models import Task
    from calibration.models import Customer, Job
    from calibration.sprt.uncertainty_study import Study
    from calibration.workflow import amendments
    from instruments.models import Cell
    from reports import approval
    from reports.models import Document
    from tests import pdf

    def work():
        while task := Task.objects.exclude(state="done").first():
            assert not task.error, task.error
            queue.run(task.pk)

    work()
    signatory, shipped = User.objects.get(username="signatory"), Job.objects.get(pk=1)
    Customer.objects.filter(pk=shipped.customer_id).update(address="Moved")
    amendments.amend(shipped, "A wrong address.", signatory)
    work()
    approval.approve(shipped, approval.draft_of(shipped).sha256, Proof(signatory, False))
    work()
    assert [c.budgets.get().approver_name for c in Cell.objects.all()] == [
        "Demo quality manager"
    ] * 9
    assert round(Cell.objects.get(point="Zn").tabulated.expanded_mk, 2) == 0.51  # Table 14
    assert Study(shipped.analysis, 0.0).at_points()[0]["u_mk"] > 0.02
    reports = Document.objects.filter(kind="report").order_by("number")
    print(json.dumps([(each.standing, pdf.text_of(pdf.read(each))) for each in reports]))
