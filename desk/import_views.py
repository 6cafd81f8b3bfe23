"""The pages that import a laboratory's existing records."""

from typing import Any, TypedDict

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from calibration.forms.files import FileForm
from common import files, lists
from common.pages import form_page, posted
from desk import imports
from desk.import_kinds import KINDS
from desk.models import Import
from thermometry.files import notes

_ROUTES = {Permission.WORK: "import_records", Permission.SET_STANDARDS: "import_equipment"}


class _Column(TypedDict):
    """A column of the file, as the page describes it."""

    name: str
    label: str
    choices: list[str]
    is_needed: bool
    default: object


@requires(Permission.VIEW)
def overview(request: StaffRequest) -> HttpResponse:
    kinds = []
    for key, kind in KINDS.items():
        may_import = request.user.may(kind.permission)
        kinds.append((kind, reverse(_ROUTES[kind.permission], args=[key]) if may_import else ""))
    rows = Import.objects.select_related("recorded_by")
    columns = "recorded_at recorded_by kind file_name row_count sha256"
    fields = ["file_name", "kind"]
    return lists.list_page(request, "desk/imports.html", rows, fields, columns, kinds=kinds)


@requires(Permission.WORK)
def records(request: StaffRequest, kind: str) -> HttpResponse:
    return _page(request, kind, Permission.WORK)


@requires(Permission.SET_STANDARDS)
def equipment(request: StaffRequest, kind: str) -> HttpResponse:
    return _page(request, kind, Permission.SET_STANDARDS)


def _page(request: StaffRequest, key: str, permission: Permission) -> HttpResponse:
    if key not in KINDS or KINDS[key].permission != permission:
        raise Http404
    fields = KINDS[key].form().fields
    if lists.wants_export(request):
        return lists.send(request, [list(fields)], key)
    form = FileForm(posted(request), request.FILES or None)
    form.purpose = key
    form.meanings = {name: name for name in fields}

    def take(*, keep: bool) -> list[tuple[int, str]]:
        return imports.take(key, form.name, form.content, form.chosen, request.user, keep=keep)

    def act(data: dict[str, Any]) -> str:
        messages.success(request, f"{KINDS[key].title}: {len(take(keep=True))} imported.")
        form.remember()
        return reverse("imports")

    def look() -> dict[str, Any]:
        with notes.collected() as file_notes:
            return {"header": ["Row", "Record"], "rows": take(keep=False), "notes": file_notes}

    return form_page(
        request,
        form,
        act,
        look=look,
        template="desk/import.html",
        title=f"Import: {KINDS[key].title}",
        intro=f"One to a row, up to {imports.MOST_ROWS}. If any row is refused, none is taken.",
        submit="Import",
        columns=[_described(name, field) for name, field in fields.items()],
        back=reverse("imports"),
    )


def _described(name: str, field: Any) -> _Column:
    is_related = hasattr(field, "queryset")
    choices = [
        str(label if is_related else key) for key, label in getattr(field, "choices", ()) if key
    ]
    default = field.initial
    if isinstance(default, bool):
        default = "yes" if default else "no"
    return {
        "name": name,
        "label": field.label if field.label != name else "A coefficient",
        "choices": choices[:20],
        "is_needed": imports.is_needed(field),
        "default": default,
    }


@requires(Permission.VIEW)
def download(request: StaffRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Import, pk=pk)
    return files.send(row.stored_name, row.sha256, row.file_name, "application/octet-stream")
