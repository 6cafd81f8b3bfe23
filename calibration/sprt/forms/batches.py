"""Choosing a batch."""

from typing import Any

from django import forms

from calibration.models import Batch, Job
from calibration.sprt.workflow import batches
from common.forms import Form


class BatchChoiceForm(Form):
    batch = forms.ModelChoiceField(Batch.objects.all(), required=False, empty_label="A new batch")
    sometimes_required = ("batch",)

    def __init__(self, *args: Any, job: Job, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # Any batch is a valid choice, so that one that has just filled up is refused as full.
        offered = [
            (batch.pk, f"{batch}, with {batch.jobs.count()} of {Batch.PLACES} places taken")
            for batch in batches.with_room()
            if batch != job.batch
        ]
        self.fields["batch"].widget.choices = [("", "A new batch"), *offered]
