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
from calibration.views.base import action_page
from common import lists
from common.forms import Form
from common.pages import posted
from common.refusals import link
from instruments.models import Cell


def setting_up() -> list[Action]:
    """What a new laboratory must do before it can approve a report."""
    actions = []
    if roles := _unfilled_roles():
        label = f"Give someone the role of {', '.join(roles)}"
        actions.append(Action(link(label, "users"), Permission.ADMINISTER))
    if cells := Cell.objects.filter(in_service=True, confirmed_at=None):
        label = f"Enter or confirm the cells: {', '.join(map(str, cells))}"
        actions.append(Action(link(label, "register"), Permission.SET_STANDARDS))
    if not Limits.objects.get().confirmed_at:
        label = "Enter or confirm the limits"
        actions.append(Action(link(label, "edit_limits"), Permission.SET_STANDARDS))
    if Service.objects.filter(offered=True, confirmed_at=None).exists():
        label = "Confirm the services and set their fees"
        actions.append(Action(link(label, "services"), Permission.SET_SERVICES))
    return actions


def _unfilled_roles() -> list[str]:
    staff = list(User.objects.filter(is_active=True))
    return [
        permission.who
        for permission in (Permission.WORK, Permission.APPROVE, Permission.SET_STANDARDS)
        if not any(user.may(permission) for user in staff)
    ]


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

    def verb(data: dict[str, Any]) -> None:
        limits.values = limits.values | form.values()
        audit.save(limits, request.user, Permission.SET_STANDARDS)
        messages.success(request, "Saved the limits. Analyses already made keep theirs.")

    return action_page(
        request,
        form,
        verb,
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
        "rows": [
            (service, procedure_named(service.procedure).describe(service)) for service in services
        ],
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

    def verb(data: dict[str, Any]) -> None:
        audit.save(form.instance, request.user, Permission.SET_SERVICES)
        messages.success(request, f"Saved {data['code']}. Jobs already ordered keep their fee.")

    return action_page(
        request, form, verb, title=str(service), subject=service, back=reverse("services")
    )


@requires(Permission.SET_SERVICES)
def confirm_services(request: StaffRequest) -> HttpResponse:
    @audit.exclusive()
    def verb(data: dict[str, Any]) -> None:
        for service in Service.objects.filter(confirmed_at=None):
            audit.save(service, request.user, Permission.SET_SERVICES)
        messages.success(request, "The services are confirmed.")

    return action_page(
        request,
        Form(posted(request)),
        verb,
        title="Confirm the services",
        intro="The list, as it stands, becomes the laboratory's own. It can be changed later.",
        submit="Confirm all",
        back=reverse("services"),
    )
