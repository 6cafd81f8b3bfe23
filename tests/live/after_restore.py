"""Carries on with a restored laboratory's work: amends its report."""

import django

if __name__ == "__main__":
    django.setup()

    from accounts.identity import Proof
    from accounts.models import User
    from background import queue
    from background.models import Task
    from calibration.models import Customer, Job
    from calibration.workflow import amendments
    from reports import approval
    from reports.models import SigningKey

    def work():
        while task := Task.objects.filter(subject=f"job:{job.pk}").exclude(state="done").first():
            assert not task.error, task.error
            queue.run(task.pk)

    signatory, job = User.objects.get(username="signatory"), Job.objects.get(outcome="approved")
    Customer.objects.filter(pk=job.customer_id).update(address="Moved")
    amendments.amend(job, "A wrong address.", signatory)
    work()
    approval.approve(job, approval.draft_of(job).sha256, Proof(signatory, False))
    work()
    assert SigningKey.objects.count() == 1
