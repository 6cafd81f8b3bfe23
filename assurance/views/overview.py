"""Whether the laboratory is in control."""

from itertools import groupby
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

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
    states = [standing.state for standing in standings]
    holds = list(Hold.objects.filter(released_at=None).select_related("equipment"))
    # By heading: each subject, its standings, and whether it is on hold.
    kinds: dict[str, list[tuple[subjects.Subject, list[programme.Standing], bool]]] = {}
    for subject, of_subject in groupby(standings, lambda standing: standing.subject):
        is_held = any(hold.equipment_id == subject.row.pk for hold in holds)
        heading = subjects.KINDS[subject.kind]
        kinds.setdefault(heading, []).append((subject, list(of_subject), is_held))
    order = list(programme.STATES)
    pressing = [standing for standing in standings if standing.style in ("bad", "warn")]
    context = {
        "is_in_control": not holds
        and not any(standing.is_out_of_control for standing in standings),
        "unchecked": states.count("not checked yet"),
        "tallies": [(state, states.count(state), programme.MARKS[state]) for state in order],
        "holds": holds,
        "pressing": sorted(
            pressing, key=lambda standing: (order.index(standing.state), standing.due_on)
        ),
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
        SignalsForm(
            posted(request), initial={name: programme.signal_limit(name) for name in SIGNALS}
        ),
        act,
        title="Signals about customers' thermometers",
        intro="They are shown on the job and to the signatory, and stop nothing.",
        back=reverse("assurance"),
    )


@requires(Permission.VIEW)
def for_assessor(request: StaffRequest) -> HttpResponse:
    form = SpanForm(posted(request), initial={"first": programme.months_ago(12)})
    if form.is_valid():
        first = form.cleaned_data["first"]
        last = form.cleaned_data["last"]
        return printed(assessor.content(first, last), f"Assurance-{first}-to-{last}")
    context = {"form": form, "back": reverse("assurance"), "submit": "Print it (PDF)"}
    return render(request, "form.html", context | {"title": "The programme, for an assessor"})
