"""What can be done through the API. Each action is a page's own view, at that page's address.

Whatever needs a signatory is absent on purpose.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from django import forms
from django.urls import Resolver404, resolve

from calibration.by_comparison.forms import ComparisonForm, RunForm
from calibration.cryogenic import forms as cold
from calibration.forms import closing, login, report
from calibration.models import Job
from calibration.observations import forms as observations
from calibration.sprt.forms import batches, bench, measuring
from calibration.thermocouple.forms import AnnealForm, EmfForm
from calibration.views.history import CertificateForm
from common.forms import Form, ReasonForm
from instruments.measuring import runs

PREFIX = "/api/v1"
_Fields = Mapping[str, forms.Field]


@dataclass(frozen=True)
class Action:
    group: str
    summary: str
    fields: Callable[[], _Fields]  # for the schema; the page's own form decides
    is_edit: bool = False  # what is not sent stays as it is
    is_button: bool = False  # its view has no form to show


def _made(form: Callable[..., forms.BaseForm], **options: Any) -> Callable[[], _Fields]:
    return lambda: form(**options).fields


def _declared(form: Any) -> Callable[[], _Fields]:
    return lambda: form.base_fields


def _control(choices: Any) -> Callable[[], _Fields]:
    return lambda: {"action": forms.ChoiceField(choices=[(each, each) for each in choices])}


_REASON, _NOTHING = _made(ReasonForm), _made(Form)
_ENTRY = _made(measuring.EntryForm, point="TPW")
_GROUPS: dict[str, dict[str, tuple[str, Callable[[], _Fields]]]] = {
    "1. Login": {
        "enter_order": ("Enter a purchase order, with a thermometer", _made(login.NewOrderForm)),
        "add_to_order": ("Add a thermometer to an order", _made(login.OrderItemForm)),
        "edit_order": ("Change an order", _made(login.OrderForm)),
        "portal_password": ("Make a new status password", _NOTHING),
        "add_customer": ("Add a customer", _made(login.CustomerForm)),
        "edit_customer": ("Change a customer", _made(login.CustomerForm)),
        "log_in": ("Log in a thermometer", _made(login.ArrivalForm)),
        "inspect": ("Record the incoming inspection", _made(login.InspectionForm)),
        "amend_request": ("Change what was ordered", _made(login.RequestForm)),
        "edit_thermometer": ("Correct a thermometer's record", _declared(login.ThermometerForm)),
        "enter_certificate": ("Enter an earlier certificate", _made(CertificateForm)),
    },
    "2. Stabilization": {
        "record_water_point": ("Record R(TPW), as received or after an anneal", _ENTRY),
        "record_call": ("Record the call to the customer", _made(measuring.CallForm)),
        "record_anneal": ("Record an anneal", _made(measuring.AnnealForm)),
        "set_anneal_aside": ("Set the last anneal aside", _REASON),
        "waive_annealing": ("Record that the customer waives annealing", _REASON),
        "record_couple_anneal": ("Record a thermocouple's anneal", _made(AnnealForm)),
        "start_firing": ("Prepare a furnace for annealing", _declared(bench.FiringForm)),
        "control_firing": ("Act on a furnace's anneal", _control(("loaded", "cancel", "abandon"))),
    },
    "3. Calibration": {
        "put_in_batch": ("Put a job in a batch", _declared(batches.BatchChoiceForm)),
        "open_plateau": ("Open a plateau", _made(measuring.OpeningForm, point="Zn")),
        "close_plateau": ("Close a plateau", _ENTRY),
        "check_water_point": ("Record the check SPRT's water point", _ENTRY),
        "abandon_plateau": ("Abandon a plateau", _REASON),
        "record_point": ("Record a fixed point", _made(measuring.PointForm, point="TPW")),
        "upload_results": ("Upload results", _made(measuring.UploadForm, points=[])),
        "waive_point": ("Waive a redundant point", _REASON),
        "set_aside": ("Set a measurement aside", _REASON),
        "retype": ("Correct a typing error", lambda: {**_ENTRY(), **_REASON()}),
        "measure_again": ("Measure points again", _declared(measuring.MeasureAgainForm)),
        "record_emf": ("Record a thermocouple's next point", _declared(EmfForm)),
        "record_comparison": ("Record a comparison", _declared(ComparisonForm)),
        "record_cold": ("Record readings against a standard SPRT", _declared(cold.ReadingsForm)),
        "record_heating": ("Record self-heating in vacuum", _declared(cold.HeatingForm)),
        "set_observations_aside": ("Set records aside", _declared(observations.SetAsideForm)),
        "measure": ("Start a step that is due on a bridge's bench", _made(bench.MeasureForm)),
        "measure_emf": ("Start a step that is due on an emf bench", _made(bench.MeasureForm)),
        "start_comparison": ("Start a comparison", _declared(RunForm)),
        "start_cryostat": ("Start a run in the cryostat", _declared(cold.RunForm)),
        "control_run": ("Act on a run", _control(runs.ACTIONS)),
        "control_scan": ("Act on a scan", _control(runs.ACTIONS)),
        "book_scan": ("Record a scan's results, which were refused before", _NOTHING),
    },
    "4. Analysis": {
        "request_analysis": ("Start the analysis", _made(report.AnalysisForm, job=Job())),
        "report_details": ("Change the report's details", _made(report.DetailsForm)),
        "draft_again": ("Make a new draft", _NOTHING),
        "retry": ("Try failed work again", _NOTHING),
    },
    "5. Logout": {
        "ship": ("Record the shipment", _made(closing.ShipmentForm)),
        "hold": ("Hold a job", _REASON),
        "resume": ("Resume a job", _made(closing.ResumeForm)),
        "cancel": ("Cancel a job", _made(closing.CancelForm)),
        "reject": ("Reject a thermometer", _made(closing.RejectForm)),
    },
}
_EDITS = (
    "retype",
    "edit_order",
    "edit_customer",
    "amend_request",
    "edit_thermometer",
    "report_details",
)
_BUTTONS = ("measure", "measure_emf", "control_run", "control_scan", "control_firing")
# By the name of the page's route.
ACTIONS = {
    name: Action(group, summary, fields, name in _EDITS, name in _BUTTONS)
    for group, actions in _GROUPS.items()
    for name, (summary, fields) in actions.items()
}


def address_of(page: str) -> str | None:
    try:
        return PREFIX + page if resolve(page).url_name in ACTIONS else None
    except Resolver404:
        return None
