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
        if not (number := self.cleaned_data["own_report"]):
            return None
        if not (report := self._reports.filter(report_number=number).first()):
            raise forms.ValidationError("This laboratory has no report with that number.")
        return report

    def clean(self) -> dict[str, Any] | None:
        if not {"own_report", "certificate"} & set(self.errors):
            self._settle_own_report()
        return super().clean()

    def _settle_own_report(self) -> None:
        """A link that is missing, or left over from an earlier certificate, would let a
        withdrawal go unnoticed.
        """
        chosen = self.cleaned_data["own_report"]
        named = self._report_named_by_certificate()
        is_renewed = {"certificate", "calibrated_on"} <= set(self.changed_data)
        if "own_report" not in self.data:  # a form or a file that has no such field
            earlier = None if is_renewed else self.instance.own_report
            self.cleaned_data["own_report"] = named or earlier
        elif named and chosen and named != chosen:
            self.add_error("own_report", f"The certificate above is report {named}.")
        elif named:
            self.cleaned_data["own_report"] = named
        elif chosen and is_renewed and chosen == self.instance.own_report:
            self.add_error(
                "own_report",
                "The certificate and its date have changed. Give the new report's number, or "
                "clear this if the certificate is from elsewhere.",
            )

    def _report_named_by_certificate(self) -> Any:
        """The one that the certificate calls "Report N"; or else one on a thermometer with this
        serial number, whose number is among the certificate's words.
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
