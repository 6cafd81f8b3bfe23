"""The forms that end or interrupt a job."""

from django import forms

from common.forms import Form, NoteField, PastDayField, ReasonForm


class ResumeForm(Form):
    note = NoteField(required=False)


class CancelForm(ReasonForm):
    by_mistake = forms.BooleanField(
        label="The job was entered by mistake, so there is nothing to send back", required=False
    )


class RejectForm(ReasonForm):
    charge_fee = forms.BooleanField(label="Charge the fee for a rejection", required=False)


class ShipmentForm(Form):
    shipped_on = PastDayField()
    carrier = forms.CharField(max_length=120)
    tracking_number = forms.CharField(max_length=120, required=False)
