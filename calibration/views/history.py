"""A thermometer's calibrations: earlier certificates, their conversion, and the plot."""

import json
from typing import Any, TypedDict

import numpy as np
from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from calibration import history
from calibration.models import EarlierCertificate, Thermometer
from calibration.views.base import action_page
from calibration.workflow import earlier
from common import charts, files
from common.forms import BoundedFileField, ModelForm, PastDayField, ReasonForm
from common.pages import posted
from thermometry import ipts68, scales
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.sprt.analysis import FORMAT_VERSION

_MOST_LATER_CURVES = 11


class _Series(TypedDict):
    label: str
    style: str
    points: list[list[float]]  # °C and mK


class CertificateForm(ModelForm):
    calibrated_on = PastDayField(initial=None)
    points = forms.MultipleChoiceField(
        label="On the IPTS-68, it was measured at",
        choices=[(point, point) for point in ("Zn", "Sn", "Steam", "O2", "Ar")],
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    file = BoundedFileField(20_000_000, label="A copy of it", required=False)
    sometimes_required = ("points",)

    class Meta(ModelForm.Meta):
        model = EarlierCertificate
        fields = ["issuer", "number", "calibrated_on", "scale", "current_ma", "coefficients"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["coefficients"].widget.attrs["rows"] = 8


def shown(thermometer: Thermometer) -> dict[str, Any]:
    """The history's part of the context of a thermometer's page."""
    entries = history.of(thermometer)
    scale = history.common_scale(entries)
    return {
        "calibrations": entries,
        "voided": thermometer.certificates.exclude(voiding=None),
        "common_scale": scale,
        "is_mixed": len({entry.scale for entry in entries}) > 1,
        "history_chart": _chart(entries, scale) if entries else "",
    }


def _chart(entries: list[history.Entry], scale: str) -> str:
    """The latest calibrations against the first; empty if none shares a range with it."""

    def label(entry: history.Entry) -> str:
        is_converted = entry.scale != scale
        return f"{entry.day} *" if is_converted else str(entry.day)

    later = [
        _Series(label=label(drift.entry), style="dashes", points=drift.rows)
        for drift in history.against_the_first(entries)
        if drift.rows
    ]
    if not later:
        return ""
    temperatures_c = [t_c for series in later for t_c, _ in series["points"]]
    zero_line = [[min(temperatures_c), 0], [max(temperatures_c), 0]]
    first = _Series(label=label(entries[0]), style="line", points=zero_line)
    return charts.scatter_chart(
        [first, *later[-_MOST_LATER_CURVES:]], f"t{scales.YEARS[scale]} / °C", "From the first / mK"
    )


@requires(Permission.WORK)
def enter(request: StaffRequest, pk: int) -> HttpResponse:
    thermometer = get_object_or_404(Thermometer, pk=pk)
    certificate = EarlierCertificate(thermometer=thermometer)
    form = CertificateForm(posted(request), request.FILES or None, instance=certificate)

    def verb(data: dict[str, Any]) -> None:
        file = data["file"]
        certificate.points = data["points"]
        certificate.file_name = file.name[-255:] if file else ""
        earlier.enter(certificate, file.read() if file else b"", request.user)

    return action_page(
        request,
        form,
        verb,
        guard=lambda: earlier.expect_sprt(thermometer),
        title=f"An earlier certificate of {thermometer.lab_id}",
        submit="Enter it",
        back=thermometer.get_absolute_url(),
    )


@requires(Permission.WORK)
def void(request: StaffRequest, pk: int) -> HttpResponse:
    certificate = get_object_or_404(EarlierCertificate, pk=pk)
    return action_page(
        request,
        ReasonForm(posted(request)),
        lambda data: earlier.void(certificate, data["reason"], request.user),
        title=f"Make {certificate} void",
        submit="Make it void",
        back=certificate.thermometer.get_absolute_url(),
    )


@requires(Permission.VIEW)
def download(request: StaffRequest, pk: int) -> HttpResponse:
    certificate = get_object_or_404(EarlierCertificate.objects.exclude(stored_name=""), pk=pk)
    return files.send(
        certificate.stored_name,
        certificate.sha256,
        certificate.file_name,
        "application/octet-stream",
    )


@requires(Permission.VIEW)
def converted(request: StaffRequest, pk: int, key: str) -> HttpResponse:
    thermometer = get_object_or_404(Thermometer, pk=pk)
    entry = next((entry for entry in history.of(thermometer) if entry.key == key), None)
    if not (entry and entry.converted):
        raise Http404
    on_its90 = entry.converted.calibration
    rows = _uncertainty_rows(entry.converted)
    if "json" in request.GET:
        content = {
            "scale": on_its90.scale,
            "format_version": FORMAT_VERSION,
            "converted": {
                "from": entry.scale,
                "calibrated_on": str(entry.day),
                "t90_c_and_u_mk": rows,
            },
            "calibrations": [
                {
                    "current_ma": entry.current_ma,
                    "r_tpw_ohm": on_its90.r_tpw_ohm,
                    "coefficients": on_its90.coefficients,
                }
            ],
        }
        name = f"{thermometer.lab_id}-converted-to-ITS-90.json"
        return files.download(json.dumps(content, indent=2).encode(), name, "application/json")
    context = {"thermometer": thermometer, "entry": entry, "new": on_its90, "rows": rows}
    return render(request, "calibration/converted.html", context)


def _uncertainty_rows(converted: ipts68.Converted) -> list[list[float]]:
    """Rows of t90 in °C and the conversion's expanded uncertainty in mK."""
    low_c, high_c = converted.calibration.range_c
    cold_c = [round(t90_k - ZERO_CELSIUS_K, 2) for t90_k in (15, 20, 30, 40, 50)]
    inside_c = [t_c for t_c in (*cold_c, *range(-200, 501, 50)) if low_c < t_c < high_c]
    t90_c = np.array([low_c, *inside_c, high_c], dtype=float)
    sizes_mk = converted.expanded_uncertainty_mk(t90_c + ZERO_CELSIUS_K)
    return np.column_stack([t90_c, sizes_mk.round(2)]).tolist()
