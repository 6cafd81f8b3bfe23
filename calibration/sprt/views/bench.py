"""Starting a measurement or an anneal from the bench page."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from calibration.sprt.forms.bench import FiringForm, MeasureForm, WatchForm
from calibration.sprt.workflow import automatic, furnace_anneals
from calibration.views.base import action_page
from common.pages import form_page, posted, refusal_as_message
from instruments.models import Bench


@requires(Permission.WORK)
def measure(request: StaffRequest) -> HttpResponse:
    form = MeasureForm(request.POST)
    if form.is_valid():
        bench_id, port = map(int, form.cleaned_data["socket"].split("/"))
        with refusal_as_message(request):
            if bench := Bench.objects.filter(pk=bench_id).first():
                automatic.start(bench, form.cleaned_data["step"], port, request.user)
    elif request.method == "POST":
        messages.error(request, "Choose the port that the thermometer is plugged into.")
    return redirect("bench")


@requires(Permission.WORK)
def watch(request: StaffRequest) -> HttpResponse:
    return action_page(
        request,
        WatchForm(posted(request)),
        lambda data: automatic.watch(user=request.user, **data),
        title="Watch a plateau",
        intro="The readings are kept with the run, and belong to no job. Cancel it to stop sooner.",
        submit="Start watching",
        back=reverse("bench"),
    )


@requires(Permission.WORK)
def start_firing(request: StaffRequest) -> HttpResponse:
    form = FiringForm(posted(request))

    def act(data: dict[str, Any]) -> str:
        jobs = [form.waiting[key] for key in dict.fromkeys(data["jobs"])]
        firing = furnace_anneals.start(data["furnace"], jobs, request.user, data["consent"])
        return firing.get_absolute_url()

    return form_page(
        request,
        form,
        act,
        title="Anneal in a furnace",
        intro="The furnace first goes to 475 °C, or to a lower soak. Keep the thermometers out "
        "until it is ready.",
        submit="Prepare the furnace",
        back=reverse("bench"),
    )
