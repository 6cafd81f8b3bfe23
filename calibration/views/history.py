"""A thermometer's calibrations: earlier certificates, their conversion, and the plot."""

import json
from typing import Any

import numpy as np
from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from calibration import history
from calibration.models import EarlierCertificate, Thermometer
from calibration.workflow import earlier
from common import charts, files
from common.forms import BoundedFileField, ModelForm, PastDayField, ReasonForm
from common.pages import form_page, posted
from thermometry import ipts68, scales
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.sprt.analysis import FORMAT_VERSION


class CertificateForm(ModelForm):
    calibrated_on = PastDayField(initial=None)
    points = forms.MultipleChoiceField(
        label="On the IPTS-68, it was measured at",
        choices=[(each, each) for each in ("Zn", "Sn", "Steam", "O2", "Ar")],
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
    entries = history.of(thermometer)
    scale = history.common_scale(entries)
    series: list[dict[str, Any]] = [
        {"label": f"{entry.day}{' *' * (entry.scale != scale)}", "style": "dashes", "points": rows}
        for entry, rows in (history.against_the_first(entries) if entries else [])
        if rows
    ]
    if series:
        ends = [f(row[0] for each in series for row in each["points"]) for f in (min, max)]
        label = f"{entries[0].day}{' *' * (entries[0].scale != scale)}"
        series.insert(0, {"label": label, "style": "line", "points": [[t, 0] for t in ends]})
    axes = (f"t{scales.YEARS[scale]} / °C", "From the first / mK")
    return {
        "calibrations": entries,
        "voided": thermometer.certificates.exclude(voiding=None),
        "common_scale": scale,
        "is_mixed": len({each.scale for each in entries}) > 1,
        "history_chart": series and charts.scatter_chart([series[0], *series[1:][-11:]], *axes),
    }


@requires(Permission.WORK)
def enter(request: StaffRequest, pk: int) -> HttpResponse:
    thermometer = get_object_or_404(Thermometer, pk=pk)
    certificate = EarlierCertificate(thermometer=thermometer)
    form = CertificateForm(posted(request), request.FILES or None, instance=certificate)

    def act(data: dict[str, Any]) -> str:
        file, certificate.points = data["file"], data["points"]
        certificate.file_name = file.name[-255:] if file else ""
        earlier.enter(certificate, file.read() if file else b"", request.user)
        return thermometer.get_absolute_url()

    return form_page(
        request,
        form,
        act,
        guard=lambda: earlier.expect_sprt(thermometer),
        title=f"An earlier certificate of {thermometer.lab_id}",
        submit="Enter it",
        back=thermometer.get_absolute_url(),
    )


@requires(Permission.WORK)
def void(request: StaffRequest, pk: int) -> HttpResponse:
    certificate = get_object_or_404(EarlierCertificate, pk=pk)
    back = certificate.thermometer.get_absolute_url()

    def act(data: dict[str, Any]) -> str:
        earlier.void(certificate, data["reason"], request.user)
        return back

    form, title = ReasonForm(posted(request)), f"Make {certificate} void"
    return form_page(request, form, act, title=title, submit="Make it void", back=back)


@requires(Permission.VIEW)
def download(request: StaffRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(EarlierCertificate.objects.exclude(stored_name=""), pk=pk)
    return files.send(row.stored_name, row.sha256, row.file_name, "application/octet-stream")


@requires(Permission.VIEW)
def converted(request: StaffRequest, pk: int, key: str) -> HttpResponse:
    thermometer = get_object_or_404(Thermometer, pk=pk)
    entry = next((each for each in history.of(thermometer) if each.key == key), None)
    if not (entry and entry.converted):
        raise Http404
    new, rows = entry.converted.calibration, _uncertainty_rows(entry.converted)
    if "json" in request.GET:
        found = {"current_ma": entry.current_ma, "r_tpw_ohm": new.r_tpw_ohm}
        about = {"from": entry.scale, "calibrated_on": str(entry.day), "t90_c_and_u_mk": rows}
        data = {"scale": new.scale, "format_version": FORMAT_VERSION, "converted": about}
        data["calibrations"] = [found | {"coefficients": new.coefficients}]
        name = f"{thermometer.lab_id}-converted-to-ITS-90.json"
        return files.download(json.dumps(data, indent=2).encode(), name, "application/json")
    context = {"thermometer": thermometer, "entry": entry, "new": new, "rows": rows}
    return render(request, "calibration/converted.html", context)


def _uncertainty_rows(converted: ipts68.Converted) -> list[list[float]]:
    low_c, high_c = converted.calibration.range_c
    cold_c = [round(each - ZERO_CELSIUS_K, 2) for each in (15, 20, 30, 40, 50)]
    inside = [each for each in (*cold_c, *range(-200, 501, 50)) if low_c < each < high_c]
    t90_c = np.array([low_c, *inside, high_c], dtype=float)
    sizes_mk = converted.expanded_uncertainty_mk(t90_c + ZERO_CELSIUS_K)
    return np.column_stack([t90_c, sizes_mk.round(2)]).tolist()
