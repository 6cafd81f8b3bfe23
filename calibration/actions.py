"""What a program may do to any job, and the list of all the API's actions.

Whatever needs a signatory is absent on purpose.
"""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.shortcuts import get_object_or_404
from django.urls import reverse

from accounts.models import Laboratory
from background import queue
from calibration.action_types import (
    Action,
    Call,
    Credentials,
    DirectAction,
    Done,
    Fields,
    Group,
    PageAction,
    Prepared,
    declared_fields_of,
    fields_of,
    form_with,
    on_job,
)
from calibration.forms import closing, login, report
from calibration.models import Job, Order
from calibration.observations import actions as observations
from calibration.procedure import modules_named
from calibration.views.base import get_job
from calibration.views.history import CertificateForm
from calibration.workflow import drafts, interruptions, orders
from common.forms import Form, ReasonForm
from instruments import furnaces
from instruments.measuring import lifecycle, runs, scans
from instruments.models import Firing, Run, Scan


def _replace_portal_password(call: Call, pk: int) -> Prepared:
    order = get_object_or_404(Order, pk=pk)

    def act(data: dict[str, Any]) -> Done:
        password = orders.replace_portal_password(order, call.user)
        credentials = Credentials(
            order=order.pk,
            url=Laboratory.objects.get().url_of(reverse("portal"), call.site),
            username=order.portal_username,
            password=password,
        )
        return Done(order, credentials=credentials)

    return Prepared(Form(call.data), act, subject=order)


def _control_fields(actions: Iterable[str]) -> Fields:
    return {"action": forms.ChoiceField(choices=[(action, action) for action in actions])}


def _firing_fields() -> Fields:
    return _control_fields(("loaded", "cancel", "abandon"))


def _run_or_scan_fields() -> Fields:
    return _control_fields(lifecycle.ACTIONS)


def _control_firing(call: Call, pk: int) -> Prepared:
    firing = get_object_or_404(Firing, pk=pk)

    def act(data: dict[str, Any]) -> Done:
        furnaces.control(firing, data["action"], call.user)
        return Done(firing)

    return Prepared(form_with(_firing_fields(), call), act)


def _control_run(call: Call, pk: int) -> Prepared:
    run = get_object_or_404(Run, pk=pk)

    def act(data: dict[str, Any]) -> Done:
        runs.control(run, data["action"], call.user)
        return Done()

    return Prepared(form_with(_run_or_scan_fields(), call), act)


def _control_scan(call: Call, pk: int) -> Prepared:
    scan = get_object_or_404(Scan, pk=pk)

    def act(data: dict[str, Any]) -> Done:
        scans.control(scan, data["action"], call.user)
        return Done()

    return Prepared(form_with(_run_or_scan_fields(), call), act)


def _analysis_fields() -> Fields:
    """Only a job whose report is being amended is asked every field."""
    return report.AnalysisForm(job=Job(amendment_id=1)).fields


def _draft_again(call: Call, pk: int) -> Prepared:
    job = get_job(pk)
    return on_job(
        job,
        Form(call.data),
        lambda data: drafts.draft_again(job, call.user),
        guard=lambda: drafts.expect_draft(job),
    )


def _retry(call: Call, pk: int) -> Prepared:
    job = get_job(pk)
    return on_job(job, Form(call.data), lambda data: queue.retry(job, call.user))


def _hold(call: Call, pk: int) -> Prepared:
    job = get_job(pk)
    return on_job(
        job,
        ReasonForm(call.data, help_text="The customer sees only that the job is on hold."),
        lambda data: interruptions.hold(job, data["reason"], call.user),
        guard=lambda: interruptions.expect_holdable(job),
    )


ACTIONS: list[Action] = [
    PageAction(
        "enter_order",
        Group.LOGIN,
        "Enter a purchase order, with a thermometer",
        fields_of(login.NewOrderForm),
    ),
    PageAction(
        "add_to_order", Group.LOGIN, "Add a thermometer to an order", fields_of(login.OrderItemForm)
    ),
    PageAction(
        "edit_order", Group.LOGIN, "Change an order", fields_of(login.OrderForm), is_edit=True
    ),
    DirectAction(
        "portal_password",
        Group.LOGIN,
        "Make a new status password",
        fields_of(Form),
        _replace_portal_password,
    ),
    PageAction("add_customer", Group.LOGIN, "Add a customer", fields_of(login.CustomerForm)),
    PageAction(
        "edit_customer",
        Group.LOGIN,
        "Change a customer",
        fields_of(login.CustomerForm),
        is_edit=True,
    ),
    PageAction("log_in", Group.LOGIN, "Log in a thermometer", fields_of(login.ArrivalForm)),
    PageAction(
        "inspect", Group.LOGIN, "Record the incoming inspection", fields_of(login.InspectionForm)
    ),
    PageAction(
        "amend_request",
        Group.LOGIN,
        "Change what was ordered",
        fields_of(login.RequestForm),
        is_edit=True,
    ),
    PageAction(
        "edit_thermometer",
        Group.LOGIN,
        "Correct a thermometer's record",
        declared_fields_of(login.ThermometerForm),
        is_edit=True,
    ),
    PageAction(
        "enter_certificate", Group.LOGIN, "Enter an earlier certificate", fields_of(CertificateForm)
    ),
    DirectAction(
        "control_firing",
        Group.STABILIZATION,
        "Act on a furnace's anneal",
        _firing_fields,
        _control_firing,
    ),
    DirectAction(
        "control_run", Group.CALIBRATION, "Act on a run", _run_or_scan_fields, _control_run
    ),
    DirectAction(
        "control_scan", Group.CALIBRATION, "Act on a scan", _run_or_scan_fields, _control_scan
    ),
    PageAction("request_analysis", Group.ANALYSIS, "Start the analysis", _analysis_fields),
    PageAction(
        "report_details",
        Group.ANALYSIS,
        "Change the report's details",
        fields_of(report.DetailsForm),
        is_edit=True,
    ),
    DirectAction("draft_again", Group.ANALYSIS, "Make a new draft", fields_of(Form), _draft_again),
    DirectAction("retry", Group.ANALYSIS, "Try failed work again", fields_of(Form), _retry),
    PageAction("ship", Group.LOGOUT, "Record the shipment", fields_of(closing.ShipmentForm)),
    DirectAction("hold", Group.LOGOUT, "Hold a job", fields_of(ReasonForm), _hold),
    PageAction("resume", Group.LOGOUT, "Resume a job", fields_of(closing.ResumeForm)),
    PageAction("cancel", Group.LOGOUT, "Cancel a job", fields_of(closing.CancelForm)),
    PageAction("reject", Group.LOGOUT, "Reject a thermometer", fields_of(closing.RejectForm)),
]


def all_actions() -> list[Action]:
    """The actions above, those of the observations, and those of each procedure's folder."""
    actions = [*ACTIONS, *observations.ACTIONS]
    for module in modules_named("actions"):
        actions += module.ACTIONS
    return actions
