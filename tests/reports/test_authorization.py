"""A job's report, a certificate and an interlaboratory report pass the same guards."""

from collections.abc import Callable
from dataclasses import dataclass

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from accounts.models import User
from assurance import certifying
from background import queue
from background.models import Task
from common import files
from interlaboratory import reporting
from reports import approval, verification
from tests import pdf
from tests.helpers import assurance as checks
from tests.helpers.interlaboratory import SITE, Circle
from tests.helpers.laboratory import PASSWORD, refused

UNPRINTABLE = "Ann \U000f0042"  # for private use, so in no font
REFUSAL = "Your name or title cannot be printed. No installed font has U+F0042."


@dataclass
class Waiting:
    """A document that awaits approval."""

    url: str
    draft: object
    approve: Callable[[User], object]
    number: Callable[[], str]


def job_report(lab):
    job = lab.analysed("33260C", render=True)
    return Waiting(
        reverse("review", args=[job.pk]),
        approval.draft_of(job),
        lambda user: lab.approve(job, user),
        lambda: job.approval.report_number,
    )


def certificate(lab):
    prepared = certifying.prepare(checks.customers_bridge(lab), "", lab.technician)
    checks.work()
    return Waiting(
        reverse("approve_certificate", args=[prepared.pk]),
        prepared.draft,
        lambda user: certifying.approve(prepared, lab.proof(user), SITE),
        lambda: prepared.approval.number,
    )


def interlaboratory_report(lab):
    prepared = Circle(lab).completed().prepared()
    return Waiting(
        reverse("approve_comparison_report", args=[prepared.pk]),
        prepared.draft,
        lambda user: reporting.approve(prepared, lab.proof(user), SITE),
        lambda: prepared.approval.number,
    )


@pytest.fixture(params=[job_report, certificate, interlaboratory_report])
def waiting(request, lab, monkeypatch):
    with monkeypatch.context() as patch:  # only the signatory's name needs real fonts
        patch.setattr("reports.layout.pdf._laid_out", pdf.blank_page)
        return request.param(lab)


def rename(user, full_name):
    user.full_name = full_name
    user.save()


@pytest.mark.reads_pdf
def test_an_unprintable_name_takes_no_number(lab, waiting):
    rename(lab.signatory, UNPRINTABLE)
    with refused("cannot be printed") as caught:
        waiting.approve(lab.signatory)
    assert caught.value.message == REFUSAL
    rename(lab.signatory, "Ann Þórsdóttir")
    waiting.approve(lab.signatory)
    assert waiting.number() == f"{lab.today.year}-0001"


@pytest.mark.reads_pdf
def test_the_page_refuses_an_unprintable_name_when_opened_and_when_sent(lab, waiting):
    rename(lab.signatory, UNPRINTABLE)
    client = lab.client(lab.signatory)
    assert REFUSAL in client.get(waiting.url).text
    typed = {"password": PASSWORD, "shown_sha256": waiting.draft.sha256}
    assert REFUSAL in client.post(waiting.url, typed).text
    rename(lab.signatory, "Ann")
    assert client.post(waiting.url, typed).status_code == 302


def test_neither_another_role_nor_an_altered_draft_takes_a_number(lab, waiting):
    with pytest.raises(PermissionDenied):
        waiting.approve(lab.administrator)
    original = pdf.read(waiting.draft)
    files.store(waiting.draft.stored_name, original + b" ")
    with refused("The stored draft is missing or has been altered"):
        waiting.approve(lab.signatory)
    files.store(waiting.draft.stored_name, original)
    waiting.approve(lab.signatory)
    assert waiting.number() == f"{lab.today.year}-0001"


@pytest.mark.reads_pdf
def test_a_report_that_cannot_be_signed_is_withdrawn_and_prepared_again(lab, monkeypatch):
    circle = Circle(lab).completed()
    stuck = circle.prepared()
    rename(lab.signatory, UNPRINTABLE)
    with monkeypatch.context() as patch:  # as if the web server had a font that the worker lacks
        patch.setattr("reports.layout.pdf.missing_glyphs", lambda text: "")
        reporting.approve(stuck, lab.proof(), SITE)
    signing = queue.latest(stuck)
    Task.objects.filter(pk=signing.pk).update(attempts=queue.MOST_ATTEMPTS - 1)
    queue.run(signing.pk)
    assert (stuck.standing, stuck.signed) == ("being signed", None)

    client = lab.client(lab.signatory)
    withdrawal_url = reverse("withdraw_certificate", args=[stuck.pk])
    page = client.get(stuck.get_absolute_url()).text
    assert "no font on the worker" in page
    assert withdrawal_url in page
    client.post(withdrawal_url, {"reason": "It cannot be signed.", "password": PASSWORD})
    assert stuck.standing == "withdrawn"
    queue.retry(stuck, lab.manager)
    queue.run(signing.pk)
    assert (queue.latest(stuck).state, stuck.signed) == ("done", None)

    rename(lab.signatory, "Ann")
    again = circle.approved()
    year = lab.today.year
    assert (str(again), again.standing) == (f"Draft A {year}-0002", "issued")
    assert f"This replaces {year}-0001" in pdf.text_of(pdf.read(again.signed))
    reporting.release(again, SITE, lab.manager)
    assert verification.verify().altered == []
