"""Services and limits."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from accounts import audit
from accounts.access import StaffRequest, requires
from accounts.models import Laboratory, User
from accounts.roles import Permission
from calibration.forms.settings import LimitsForm, ServiceForm
from calibration.limits import LIMITS
from calibration.models import Limits, Service
from calibration.next_action import Action
from calibration.procedure import procedure_named
from common import lists
from common.forms import Form
from common.pages import form_page, posted
from common.refusals import link
from instruments.models import Cell


def setting_up() -> list[Action]:
    """What a new laboratory must do before it can approve a report."""
    staff = list(User.objects.filter(is_active=True))
    needed = (Permission.WORK, Permission.APPROVE, Permission.SET_STANDARDS)
    lacking = [each.who for each in needed if not any(user.may(each) for user in staff)]
    cells = Cell.objects.filter(in_service=True, confirmed_at=None)
    steps = (
        (lacking, f"Give someone the role of {', '.join(lacking)}", "users", Permission.ADMINISTER),
        (
            cells.exists(),
            f"Enter or confirm the cells: {', '.join(map(str, cells))}",
            "register",
            Permission.SET_STANDARDS,
        ),
        (
            not Limits.objects.get().confirmed_at,
            "Enter or confirm the limits",
            "edit_limits",
            Permission.SET_STANDARDS,
        ),
        (
            Service.objects.filter(offered=True, confirmed_at=None).exists(),
            "Confirm the services and set their fees",
            "services",
            Permission.SET_SERVICES,
        ),
    )
    return [Action(link(label, route), who) for due, label, route, who in steps if due]


@requires(Permission.VIEW)
def overview(request: StaffRequest) -> HttpResponse:
    limits = Limits.objects.get()
    context = {
        "limits": limits,
        "rows": [{"limit": limit, "value": limits.values.get(limit.key)} for limit in LIMITS],
        "entries": audit.trail(limits, Laboratory.objects.get()),
    }
    return render(request, "calibration/settings.html", context)


@requires(Permission.SET_STANDARDS)
def edit_limits(request: StaffRequest) -> HttpResponse:
    limits = Limits.objects.get()
    form = LimitsForm(posted(request), initial=limits.values)

    def act(data: dict[str, Any]) -> str:
        limits.values = limits.values | form.values()
        audit.save(limits, request.user, Permission.SET_STANDARDS)
        messages.success(request, "Saved the limits. Analyses already made keep theirs.")
        return reverse("settings")

    return form_page(
        request,
        form,
        act,
        title="Limits",
        intro="The examples are from NIST SP 250-81. Saving makes these figures your own.",
        submit="Save" if limits.confirmed_at else "Save and confirm",
        subject=limits,
        back=reverse("settings"),
    )


@requires(Permission.VIEW)
def service_list(request: StaffRequest) -> HttpResponse:
    if lists.wants_export(request):
        return lists.export(request, Service.objects.all(), "code name scale fee offered")
    services = Service.objects.exclude(procedure="")
    context = {
        "rows": [(each, procedure_named(each.procedure).describe(each)) for each in services],
        "rejection": Service.for_rejection(),
        "any_unconfirmed": Service.objects.filter(confirmed_at=None).exists(),
    }
    return render(request, "calibration/services.html", context)


@requires(Permission.SET_SERVICES)
def edit_service(request: StaffRequest, pk: int) -> HttpResponse:
    service = get_object_or_404(Service, pk=pk)
    if service.procedure:
        form = procedure_named(service.procedure).service_form(posted(request), instance=service)
    else:  # the fee for a rejection, which is never ordered
        form = ServiceForm(posted(request), instance=service)
        del form.fields["offered"]

    def act(data: dict[str, Any]) -> str:
        audit.save(form.instance, request.user, Permission.SET_SERVICES)
        messages.success(request, f"Saved {data['code']}. Jobs already ordered keep their fee.")
        return reverse("services")

    return form_page(
        request, form, act, title=str(service), subject=service, back=reverse("services")
    )


@requires(Permission.SET_SERVICES)
def confirm_services(request: StaffRequest) -> HttpResponse:
    @audit.exclusive()
    def act(data: dict[str, Any]) -> str:
        for service in Service.objects.filter(confirmed_at=None):
            audit.save(service, request.user, Permission.SET_SERVICES)
        messages.success(request, "The services are confirmed.")
        return reverse("services")

    return form_page(
        request,
        Form(posted(request)),
        act,
        title="Confirm the services",
        intro="The list, as it stands, becomes the laboratory's own. It can be changed later.",
        submit="Confirm all",
        back=reverse("services"),
    )
