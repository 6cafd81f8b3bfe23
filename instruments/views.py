from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from accounts import audit
from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from common.forms import ModelForm
from common.pages import form_page, posted
from instruments import forms
from instruments.models import Cell, CheckSprt, Equipment, Resistor
from thermometry import its90

_KINDS: dict[str, tuple[type[Equipment], type[ModelForm]]] = {
    "cell": (Cell, forms.CellForm),
    "resistor": (Resistor, forms.ResistorForm),
    "checksprt": (CheckSprt, forms.CheckSprtForm),
}


def _kind(kind: str) -> tuple[type[Equipment], type[ModelForm]]:
    if kind not in _KINDS:
        raise Http404
    return _KINDS[kind]


def _hottest_first(item: Cell | CheckSprt) -> float:
    return -its90.FIXED_POINTS[item.point].t90_k


@requires(Permission.VIEW)
def register(request: StaffRequest) -> HttpResponse:
    context = {
        "cells": sorted(Cell.objects.all(), key=_hottest_first),
        "resistors": Resistor.objects.all(),
        "check_sprts": sorted(CheckSprt.objects.all(), key=_hottest_first),
    }
    return render(request, "instruments/register.html", context)


@requires(Permission.VIEW)
def detail(request: StaffRequest, kind: str, pk: int) -> HttpResponse:
    item = get_object_or_404(_kind(kind)[0], pk=pk)
    context = {"item": item, "kind": kind, "entries": audit.trail(item)}
    return render(request, "instruments/detail.html", context)


@requires(Permission.SET_STANDARDS)
def edit(request: StaffRequest, kind: str, pk: int | None = None) -> HttpResponse:
    model, form_class = _kind(kind)
    item = get_object_or_404(model, pk=pk) if pk else model()
    options: dict[str, Any] = {}
    is_example = False
    if isinstance(item, Cell) and pk:
        options["in_use"] = item.measurements.exists()
        is_example = item.confirmed_at is None

    def act(data: dict[str, Any]) -> str:
        audit.save(item, request.user, Permission.SET_STANDARDS)
        messages.success(request, f"Saved {item}.")
        return reverse("register")

    return form_page(
        request,
        form_class(posted(request), instance=item, **options),
        act,
        title=str(item) if pk else f"Add a {model._meta.verbose_name}",
        intro=is_example
        and "These figures are an example from NIST SP 250-81. Replace them with your own cell's; "
        "saving confirms them.",
        submit="Save and confirm" if is_example else "Save",
        subject=item,
        template="instruments/edit.html",
        back=reverse("register"),
    )
