"""Whether the laboratory is in control."""

from itertools import groupby
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone

from accounts import audit
from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from assurance import assessor, enforcement, programme, subjects
from assurance.forms.programme import SignalsForm, SpanForm
from assurance.models import Sitting
from assurance.parameters import SIGNALS
from calibration.sprt.workflow import check_water
from common import lists
from common.pages import form_page, posted
from instruments.models import Hold
from reports.views.documents import printed


@requires(Permission.VIEW)
def overview(request: StaffRequest) -> HttpResponse:
    standings = programme.standings(subjects.in_service())
    if lists.wants_export(request):
        columns = """equipment=subject parameter=parameter.title last=last_text limit=limit_text
            months due=due_text state"""
        return lists.export(request, standings, columns, "assurance")
    states = [each.state for each in standings]
    holds = list(Hold.objects.filter(released_at=None).select_related("equipment"))
    kinds: dict[str, list[Any]] = {}
    for subject, own in groupby(standings, lambda each: each.subject):
        is_held = any(each.equipment_id == subject.row.pk for each in holds)
        kinds.setdefault(subjects.KINDS[subject.kind], []).append((subject, list(own), is_held))
    order = list(programme.STATES)
    pressing = [each for each in standings if each.style in ("bad", "warn")]
    context = {
        "is_in_control": not holds and not any(each.is_out_of_control for each in standings),
        "unchecked": states.count("not checked yet"),
        "tallies": [(state, states.count(state), programme.MARKS[state]) for state in order],
        "holds": holds,
        "pressing": sorted(pressing, key=lambda each: (order.index(each.state), each.due_on)),
        "kinds": kinds.items(),
        "sittings": Sitting.objects.filter(is_open=True),
        "owing": check_water.owing(),
    }
    return render(request, "assurance/overview.html", context)


@requires(Permission.RELEASE)
def edit_signals(request: StaffRequest) -> HttpResponse:
    @audit.exclusive()
    def act(data: dict[str, Any]) -> str:
        for name, limit in data.items():
            enforcement.set_signal(name, limit, request.user)
        return reverse("assurance")

    return form_page(
        request,
        SignalsForm(posted(request), initial={n: programme.signal_limit(n) for n in SIGNALS}),
        act,
        title="Signals about customers' thermometers",
        intro="They are shown on the job and to the signatory, and stop nothing.",
        back=reverse("assurance"),
    )


@requires(Permission.VIEW)
def for_assessor(request: StaffRequest) -> HttpResponse:
    year_ago = programme.months_after(timezone.localdate(), -12)
    form = SpanForm(posted(request), initial={"first": year_ago})
    if form.is_valid():
        first, last = form.cleaned_data["first"], form.cleaned_data["last"]
        return printed(assessor.content(first, last), f"Assurance-{first}-to-{last}")
    context = {"form": form, "back": reverse("assurance"), "submit": "Print it (PDF)"}
    return render(request, "form.html", context | {"title": "The programme, for an assessor"})
