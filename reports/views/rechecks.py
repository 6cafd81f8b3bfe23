"""The pages about reports that today's software would state differently."""

from django import forms
from django.core.paginator import Paginator
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from calibration import references
from common.forms import Form, NoteField
from common.pages import form_page, posted
from common.searching import PAGE_SIZE
from common.version import VERSION
from reports import rechecks
from reports.models import Recheck


class DecisionForm(Form):
    seen = forms.CharField(max_length=64, widget=forms.HiddenInput)
    reason = NoteField(label="Why it need not be amended")


@requires(Permission.VIEW)
def overview(request: StaffRequest) -> HttpResponse:
    rows = rechecks.differing().select_related("report__job__thermometer", "report__job__customer")
    rows = rows.order_by(F("decided_at").desc(nulls_first=True), "-growth_mk", "-report_id")
    context = {
        "page": Paginator(rows.defer("printed"), PAGE_SIZE).get_page(request.GET.get("page")),
        "standing": rechecks.standing_reports().count(),
        "unchecked": rechecks.unchecked().count(),
        "version": VERSION,
    }
    return render(request, "reports/rechecks.html", context)


@requires(Permission.VIEW)
def detail(request: StaffRequest, pk: int) -> HttpResponse:
    recheck = get_object_or_404(Recheck, report=pk)
    approval = recheck.report.approval
    context = {
        "recheck": recheck,
        "report": recheck.report,
        "job": recheck.report.job,
        "references": references.resting_on(approval) if approval else [],
    }
    return render(request, "reports/recheck.html", context)


@requires(Permission.RELEASE)
def let_stand(request: StaffRequest, pk: int) -> HttpResponse:
    recheck = get_object_or_404(Recheck, report=pk)

    def act(data: dict[str, str]) -> str:
        rechecks.let_stand(recheck, data["seen"], data["reason"], request.user)
        return reverse("rechecks")

    return form_page(
        request,
        DecisionForm(posted(request), initial={"seen": recheck.fingerprint}),
        act,
        title=f"Let report {recheck.report.number} stand",
        intro=f"{' '.join(recheck.summary)} Your reason goes into the audit trail.",
        submit="Let it stand",
        back=reverse("recheck", args=[pk]),
    )
