"""The equipment register, and the pages of each piece of equipment."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts import audit
from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from background import queue
from common import lists
from common.forms import ModelForm
from common.pages import form_page, posted
from instruments import budgets, connections
from instruments.forms import equipment
from instruments.forms.instruments import InstrumentForm
from instruments.models import (
    Bench,
    Cell,
    CheckSprt,
    CheckThermocouple,
    EmfBench,
    Equipment,
    Furnace,
    Instrument,
    ManualBridge,
    ReferenceThermometer,
    Resistor,
    StandardSprt,
)
from instruments.models.connected import bridges
from thermometry import its90

_INTERNAL = ("id", "equipment_ptr")
KINDS: dict[str, tuple[type[Equipment], type[ModelForm]]] = {
    "cell": (Cell, equipment.CellForm),
    "resistor": (Resistor, equipment.ResistorForm),
    "manualbridge": (ManualBridge, equipment.ManualBridgeForm),
    "furnace": (Furnace, equipment.FurnaceForm),
    "checksprt": (CheckSprt, equipment.CheckSprtForm),
    "checkthermocouple": (CheckThermocouple, equipment.CheckThermocoupleForm),
    "referencethermometer": (ReferenceThermometer, equipment.ReferenceThermometerForm),
    "standardsprt": (StandardSprt, equipment.StandardSprtForm),
    "instrument": (Instrument, InstrumentForm),
}


def _kind(kind: str) -> tuple[type[Equipment], type[ModelForm]]:
    if kind not in KINDS:
        raise Http404
    return KINDS[kind]


def _hottest_first(item: Cell | CheckSprt) -> float:
    return -its90.FIXED_POINTS[item.point].t90_k


def _exported() -> list[list[object]]:
    """The whole register as one table, with the columns of every kind."""
    rows = []
    for kind, (model, _) in KINDS.items():
        names = [field.name for field in model._meta.fields if field.editable]
        for item in model.objects.all():
            rows.append({"sort": kind} | {name: getattr(item, name) for name in names})
    every_name = dict.fromkeys(name for row in rows for name in row)
    columns = [name for name in every_name if name not in _INTERNAL]
    columns.sort(key=lambda name: name == "own_report")  # the released columns keep their places
    table: list[list[object]] = [[*columns]]
    for row in rows:
        table.append([lists.cell(row.get(name)) for name in columns])
    return table


@requires(Permission.VIEW)
def register(request: StaffRequest) -> HttpResponse:
    if lists.wants_export(request):
        return lists.send(request, _exported(), "equipment")
    context = {
        "cells": sorted(Cell.objects.all(), key=_hottest_first),
        "instruments": Instrument.objects.all(),
        "benches": Bench.objects.select_related("bridge", "scanner", "oil_bath"),
        "emf_benches": EmfBench.objects.all(),
        "references": ReferenceThermometer.objects.all(),
        "check_thermocouples": CheckThermocouple.objects.all(),
        "standard_sprts": StandardSprt.objects.all(),
        "furnaces": Furnace.objects.all(),
        "resistors": Resistor.objects.all(),
        "manual_bridges": ManualBridge.objects.all(),
        "check_sprts": sorted(CheckSprt.objects.all(), key=_hottest_first),
    }
    return render(request, "instruments/register.html", context)


@requires(Permission.VIEW)
def detail(request: StaffRequest, kind: str, pk: int) -> HttpResponse:
    item = get_object_or_404(_kind(kind)[0], pk=pk)
    context = {"item": item, "kind": kind, "entries": audit.trail(item)}
    context["has_budget"] = isinstance(item, Cell) or bridges().filter(pk=pk).exists()
    if isinstance(item, Instrument):
        context |= {"being_tested": connections.is_being_tested(item), "task": queue.latest(item)}
    return render(request, "instruments/detail.html", context)


@requires(Permission.SET_STANDARDS)
def edit(request: StaffRequest, kind: str, pk: int | None = None) -> HttpResponse:
    model, form_class = _kind(kind)
    if model is Instrument and not pk:
        return redirect("choose_driver")
    item = get_object_or_404(model, pk=pk) if pk else model()
    options = {"in_use": item.measurements.exists()} if isinstance(item, Cell) and pk else {}
    form = form_class(posted(request), instance=item, **options)  # type: ignore[arg-type]
    if isinstance(item, Cell) and pk and not item.confirmed_at:
        return equipment_form_page(
            request,
            form,
            title=str(item),
            intro="These figures are an example from NIST SP 250-81. Replace them with your own "
            "cell's; saving confirms them.",
            submit="Save and confirm",
        )
    title = str(item) if pk else f"Add a {model._meta.verbose_name}"
    return equipment_form_page(request, form, title=title)


def equipment_form_page(request: StaffRequest, form: ModelForm, **options: Any) -> HttpResponse:
    item: Equipment = form.instance

    @audit.exclusive()
    def act(data: dict[str, Any]) -> str:
        audit.save(item, request.user, Permission.SET_STANDARDS)
        if isinstance(form, equipment.CellForm) and form.first_budget:
            budgets.adopt(item, form.first_budget, request.user)
        messages.success(request, f"Saved {item}.")
        # An instrument's next step is the test on its own page.
        return item.get_absolute_url() if isinstance(item, Instrument) else reverse("register")

    options |= {"template": "instruments/edit.html", "back": reverse("register")}
    return form_page(request, form, act, subject=item, **options)
