"""A file or pasted cells, with a preview in which its columns can be chosen."""

import base64
import binascii
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from django import forms
from django.utils.datastructures import MultiValueDict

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
    # These fields have their widgets in the preview, or serve only programs.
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
        self.seen: Preview | None = None  # the file's first rows, and the layout guessed for it
        self.chosen: Layout | None = None  # a layout that overrides the guess
        self.shown: Sequence[str] = ()  # each column's meaning, as the preview shows it
        self.name = ""
        self.content = b""

    def full_clean(self) -> None:
        if self.wants_preview:
            for field in self.fields.values():
                field.required = False
        super().full_clean()

    def layout(self) -> Iterator[tuple[str, list[forms.BoundField]]]:
        for heading, fields in super().layout():
            laid_out = [field for field in fields if field.name not in self.not_laid_out]
            if laid_out:
                yield heading, laid_out

    def clean(self) -> dict[str, Any] | None:
        if "file" in self.errors or "pasted" in self.errors:
            return None
        self.name, self.content = self._given()
        with suppress(ValueError), notes.collected():  # the reader will say what is wrong
            self.seen = preview(Grid(self.content, MOST_BYTES), list(self.meanings))
        assert isinstance(self.data, MultiValueDict), "the form is bound to a request's POST"
        # A copy can be changed, so that the page comes back with the file in it.
        self.data = self.data.copy()
        self._choose_columns(self.data)
        self.data["kept_name"] = self.name
        self.data["pasted"] = ""
        self.data["kept_content"] = base64.b64encode(self.content).decode()
        self.data["previewed"] = files.digest(self.content)
        self["file"].label = f"File: {self.name} is kept, unless you choose another"
        return super().clean()

    def remember(self) -> None:
        """Keep the chosen columns for the next such file. Call it once the file is accepted."""
        if not (self.chosen and self.seen):
            return
        signature = self.seen.signature
        if list(self.chosen.columns) == self.seen.layout.columns:
            KnownLayout.objects.filter(purpose=self.purpose, signature=signature).delete()
        else:
            KnownLayout.objects.update_or_create(
                {"columns": self.chosen.columns}, purpose=self.purpose, signature=signature
            )

    def _given(self) -> tuple[str, bytes]:
        """The name and content of what was uploaded, pasted, or carried by the page."""
        data = self.cleaned_data
        file = data["file"]
        if file and data["pasted"].strip():
            raise forms.ValidationError({"pasted": "A file is chosen too. Give only one of them."})
        if file and file.size > MOST_BYTES:
            raise forms.ValidationError({"file": "The file is larger than the limit of 1 MB."})
        if file:
            return file.name, file.read()
        if data["pasted"].strip():
            return "pasted.txt", data["pasted"].encode()
        with suppress(binascii.Error, ValueError):
            if carried_content := base64.b64decode(data.get("kept_content", ""), validate=True):
                return data.get("kept_name") or "results.csv", carried_content
        raise forms.ValidationError({"file": "Choose a file, or paste its cells."})

    def _choose_columns(self, posted: "MultiValueDict[str, Any]") -> None:
        data = self.cleaned_data
        first_row = data.get("first_row")
        chosen_in_preview = posted.getlist("column")
        is_from_a_page = "previewed" in posted
        if chosen_in_preview and data.get("previewed") == files.digest(self.content):
            self.chosen = Layout(chosen_in_preview, first_row)
        elif data.get("columns"):
            names = [name.strip(" -") for name in data["columns"].split(",")]
            self.chosen = Layout(names, first_row)
        elif self.seen and first_row and not is_from_a_page:
            self.chosen = Layout(self.seen.layout.columns, first_row)
        elif self.seen:
            posted["first_row"] = str(self.seen.layout.first_row)
            # A remembered layout is never applied unseen, and only a page can show it first.
            if is_from_a_page:
                self._offer_remembered_layout(self.seen.signature)
        if self.seen:
            width = len(self.seen.layout.columns)
            columns = list((self.chosen or self.seen.layout).columns)[:width]
            self.shown = columns + [""] * (width - len(columns))

    def _offer_remembered_layout(self, signature: str) -> None:
        known = KnownLayout.objects.filter(purpose=self.purpose, signature=signature).first()
        if known:
            self.chosen = Layout(known.columns)
            self.wants_preview = True
            self.is_remembered = True
