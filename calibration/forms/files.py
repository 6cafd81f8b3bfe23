"""A file or pasted cells, with a preview in which its columns can be chosen."""

import base64
import binascii
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from django import forms

from calibration.models import KnownLayout
from common import files
from common.forms import Form
from thermometry.files import notes
from thermometry.files.grid import Grid
from thermometry.files.layout import Layout, Preview, preview

MOST_BYTES = 1_000_000


class FileForm(Form):
    purpose = ""  # files of one purpose share their remembered layouts
    meanings: Mapping[str, str] = {}  # each column that may be chosen, with its label
    # Their widgets are in the preview, or they serve programs only.
    not_laid_out = ("first_row", "columns")

    file = forms.FileField(required=False, max_length=255)
    pasted = forms.CharField(
        label="Or cells pasted from a spreadsheet",
        required=False,
        strip=False,
        max_length=MOST_BYTES // 4,
        widget=forms.Textarea({"rows": 2}),
    )
    columns = forms.CharField(
        required=False,
        max_length=2000,
        help_text="For a file with no header, such as point,-,ratio. A dash leaves one out.",
    )
    first_row = forms.IntegerField(
        label="The data start in row", required=False, min_value=1, max_value=10_000
    )
    # A browser forgets the chosen file when a page comes back, so the page carries it.
    kept_name = forms.CharField(max_length=255, required=False, widget=forms.HiddenInput)
    kept_content = forms.CharField(required=False, widget=forms.HiddenInput)
    previewed = forms.CharField(required=False, widget=forms.HiddenInput)  # the file's SHA-256
    sometimes_required: Sequence[str] = ("file", "pasted")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.wants_preview = "preview" in self.data
        self.is_remembered = False
        self.seen: Preview | None = None
        self.chosen: Layout | None = None
        self.shown: Sequence[str] = ()
        self.name, self.content = "", b""

    def full_clean(self) -> None:
        for field in self.fields.values() if self.wants_preview else ():
            field.required = False
        super().full_clean()

    def layout(self) -> Any:
        for heading, fields in super().layout():
            if kept := [each for each in fields if each.name not in self.not_laid_out]:
                yield heading, kept

    def clean(self) -> dict[str, Any] | None:
        if "file" in self.errors or "pasted" in self.errors:
            return None
        self.name, self.content = self._given()
        with suppress(ValueError), notes.collected():  # the reader will say what is wrong
            self.seen = preview(Grid(self.content, MOST_BYTES), list(self.meanings))
        self.data = self.data.copy()  # type: ignore[attr-defined]
        self._choose_columns()
        self.data["kept_name"], self.data["pasted"] = self.name, ""
        self.data["kept_content"] = base64.b64encode(self.content).decode()
        self.data["previewed"] = files.digest(self.content)
        self["file"].label = f"File: {self.name} is kept, unless you choose another"
        return super().clean()

    def remember(self) -> None:
        """Call it once the file has been taken."""
        if self.chosen and self.seen:
            key: dict[str, Any] = {"purpose": self.purpose, "signature": self.seen.signature}
            if list(self.chosen.columns) == self.seen.layout.columns:
                KnownLayout.objects.filter(**key).delete()
            else:
                KnownLayout.objects.update_or_create({"columns": self.chosen.columns}, **key)

    def _given(self) -> tuple[str, bytes]:
        data = self.cleaned_data
        if (file := data["file"]) and data["pasted"].strip():
            raise forms.ValidationError({"pasted": "A file is chosen too. Give only one of them."})
        if file and file.size > MOST_BYTES:
            raise forms.ValidationError({"file": "The file is larger than the limit of 1 MB."})
        if file:
            return file.name, file.read()
        if data["pasted"].strip():
            return "pasted.txt", data["pasted"].encode()
        with suppress(binascii.Error, ValueError):
            if kept := base64.b64decode(data.get("kept_content", ""), validate=True):
                return data.get("kept_name") or "results.csv", kept
        raise forms.ValidationError({"file": "Choose a file, or paste its cells."})

    def _choose_columns(self) -> None:
        data, sent = self.cleaned_data, self.data.getlist("column")  # type: ignore[attr-defined]
        if sent and data.get("previewed") == files.digest(self.content):
            self.chosen = Layout(sent, data.get("first_row"))
        elif data.get("columns"):
            named = [each.strip(" -") for each in data["columns"].split(",")]
            self.chosen = Layout(named, data.get("first_row"))
        elif self.seen and data.get("first_row") and "previewed" not in self.data:
            self.chosen = Layout(self.seen.layout.columns, data["first_row"])
        elif self.seen:
            self.data["first_row"] = str(self.seen.layout.first_row)  # type: ignore[index]
            known = KnownLayout.objects.filter(purpose=self.purpose, signature=self.seen.signature)
            # Only a page can show it first, and it is never applied unseen.
            if "previewed" in self.data and (found := known.first()):
                self.chosen = Layout(found.columns)
                self.wants_preview = self.is_remembered = True
        if self.seen:
            width, chosen = len(self.seen.layout.columns), self.chosen or self.seen.layout
            self.shown = [*chosen.columns, *[""] * width][:width]
