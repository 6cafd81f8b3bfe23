"""The link from a thermometer in the register to this laboratory's own report on it."""

import re
from typing import Any

from django import forms

from common.forms import ModelForm
from instruments.models import Equipment


class OwnReportForm(ModelForm):
    """A form with the fields `certificate`, `calibrated_on`, `serial_number` and `own_report`."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        model_field = Equipment._meta.get_field("own_report")
        self._reports = model_field.related_model._default_manager.all()
        # The number is typed, since a list would have every report that was ever issued.
        self.fields["own_report"] = forms.CharField(
            label=self.fields["own_report"].label,
            help_text=model_field.help_text,
            max_length=40,
            required=False,
        )
        if self.instance.own_report:
            self.initial["own_report"] = self.instance.own_report.report_number

    def clean_own_report(self) -> Any:
        # People often type "Report 2026-0005" for the number alone.
        if not (number := self.cleaned_data["own_report"].removeprefix("Report ")):
            return None
        if not (report := self._reports.filter(report_number=number).first()):
            raise forms.ValidationError("This laboratory has no report with that number.")
        return report

    def clean(self) -> dict[str, Any] | None:
        if not {"own_report", "certificate", "serial_number"} & set(self.errors):
            try:
                report = self._settled_report()
                if report and report != self.instance.own_report:
                    self._require_fitting(report)
            except forms.ValidationError as error:
                self.add_error("own_report", error)
            else:
                self.cleaned_data["own_report"] = report
        return super().clean()

    def _settled_report(self) -> Any:
        """The report to link to. A link that is missing, or left over from an earlier
        certificate, would let a withdrawal go unnoticed.
        """
        earlier = self.instance.own_report
        chosen = self.cleaned_data["own_report"]
        named = self._report_named_by_certificate()
        is_renewed = self._is_calibration_changed()
        if "own_report" not in self.data:  # a form or a file that has no such field
            return named or (None if is_renewed else earlier)
        if chosen is None:
            is_cleared_on_purpose = earlier or "certificate" not in self.changed_data
            is_surely_ours = named and self.cleaned_data["certificate"] == f"Report {named}"
            return named if is_surely_ours or not is_cleared_on_purpose else None
        if named and named != chosen:
            raise forms.ValidationError(f"The certificate above is report {named}.")
        if chosen == earlier and is_renewed and not named:
            raise forms.ValidationError(
                "The date or the coefficients have changed. Give the new report's number, or "
                "clear this if the certificate is from elsewhere. If it is still this report, "
                "put its number in the certificate too."
            )
        return chosen

    def _is_calibration_changed(self) -> bool:
        """Whether the date or any coefficient differs, apart from a browser's line endings."""
        return "calibrated_on" in self.changed_data or any(
            self.cleaned_data.get(name, "").split() != getattr(self.instance, name).split()
            for name in self.fields
            if name.endswith("coefficients")
        )

    def _require_fitting(self, report: Any) -> None:
        if fate := report.fate:
            raise forms.ValidationError(f"Report {report} is {fate}, so nothing may rest on it.")
        thermometer = report.analysis.job.thermometer
        serial_number = self.cleaned_data["serial_number"]
        if serial_number and not thermometer.has_serial_number(serial_number):
            raise forms.ValidationError(
                f"Report {report} is on another thermometer: {thermometer}."
            )

    def _report_named_by_certificate(self) -> Any:
        """Report N, if the certificate reads "Report N". In any other wording, a report whose
        number is one of the certificate's words, if it is on a thermometer with this serial number.
        """
        certificate = self.cleaned_data["certificate"]
        if certificate.startswith("Report "):
            number = certificate.removeprefix("Report ")
            if report := self._reports.filter(report_number=number).first():
                return report
        return self._reports.filter(
            report_number__in=[word.rstrip(".") for word in re.split(r"[\s,;:()]+", certificate)],
            analysis__job__thermometer__serial_number=self.cleaned_data.get("serial_number", ""),
        ).last()
