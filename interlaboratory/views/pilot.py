"""Setting up and following a comparison."""

from typing import Any

from django import forms as django_forms
from django.contrib import messages
from django.db.models import Max
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from accounts import audit
from accounts.access import StaffRequest, requires
from accounts.models import Laboratory
from accounts.roles import Permission
from common import lists
from common.forms import BoundedFileField, Form, NoteField
from common.pages import form_page, posted, site_of
from common.searching import search_page, searched
from interlaboratory import circulation, forms, submitting
from interlaboratory.models import Artefact, Comparison, Participant, Stay
from thermometry.comparisons import submissions
from thermometry.files import columns


def page(
    request: StaffRequest, comparison: Comparison, form: Any, verb: Any, **options: Any
) -> HttpResponse:
    """A `form_page` that returns to the comparison."""

    def act(data: dict[str, Any]) -> str:
        return str(verb(data) or comparison.get_absolute_url())

    return form_page(request, form, act, back=comparison.get_absolute_url(), **options)


@requires(Permission.VIEW)
def listed(request: StaffRequest) -> HttpResponse:
    if lists.wants_export(request):
        rows = searched(request, Comparison.objects.all(), ["name", "parent"])
        return lists.export(request, rows, "name kind parent points method artefacts participants")
    found = search_page(request, Comparison.objects.all(), ["name", "parent"])
    late = {each.pk: sum(bool(stay.lateness) for stay in each.stays) for each in found}
    return render(request, "interlaboratory/list.html", {"page": found, "late": late})


@requires(Permission.PILOT)
def set_up(request: StaffRequest) -> HttpResponse:
    form = forms.SetUpForm(posted(request))

    def act(data: dict[str, Any]) -> str:
        laboratories = [Participant(name=data["pilot"]), *data["participants"]]
        schedule = data["first_day"] and (data["first_day"], data["days"])
        circulation.set_up(form.instance, data["artefacts"], laboratories, schedule, request.user)
        return str(form.instance.get_absolute_url())

    return form_page(
        request,
        form,
        act,
        title="Set up a comparison",
        submit="Set it up",
        back=reverse("comparisons"),
    )


@requires(Permission.VIEW)
def detail(request: StaffRequest, pk: int) -> HttpResponse:
    comparison, laboratory = get_object_or_404(Comparison, pk=pk), Laboratory.objects.get()
    participants, stays = list(comparison.participants.all()), list(comparison.stays)
    context = {
        "comparison": comparison,
        "artefacts": [(each, circulation.whereabouts(each)) for each in comparison.artefacts.all()],
        "participants": [(e, laboratory.url_of(e.path, site_of(request))) for e in participants],
        "stays": [(e, e.submission and submissions.findings(e.submission.values)) for e in stays],
        "entries": audit.trail(comparison, *participants, *stays),
    }
    return render(request, "interlaboratory/detail.html", context)


def _edit(request: StaffRequest, pk: int, form_class: Any, title: str) -> HttpResponse:
    comparison = get_object_or_404(Comparison, pk=pk)
    form = form_class(posted(request), request.FILES or None, instance=comparison)

    def verb(data: dict[str, Any]) -> None:
        audit.save(comparison, request.user, Permission.PILOT)

    return page(request, comparison, form, verb, title=title, subject=comparison)


@requires(Permission.PILOT)
def edit(request: StaffRequest, pk: int) -> HttpResponse:
    return _edit(request, pk, forms.SettingsForm, "Settings of the comparison")


@requires(Permission.PILOT)
def edit_tables(request: StaffRequest, pk: int) -> HttpResponse:
    return _edit(request, pk, forms.TablesForm, "Loops and links")


@requires(Permission.PILOT)
def edit_artefact(request: StaffRequest, pk: int, part_id: int | None = None) -> HttpResponse:
    comparison = get_object_or_404(Comparison, pk=pk)
    new = Artefact(comparison=comparison)
    item = get_object_or_404(comparison.artefacts, pk=part_id) if part_id else new
    form, user = forms.ArtefactForm(posted(request), instance=item), request.user
    options = {"title": "A travelling thermometer", "subject": item}
    return page(
        request, comparison, form, lambda _: circulation.save_artefact(item, user), **options
    )


@requires(Permission.PILOT)
def edit_participant(request: StaffRequest, pk: int, part_id: int | None = None) -> HttpResponse:
    comparison = get_object_or_404(Comparison, pk=pk)
    new = Participant(comparison=comparison)
    item = get_object_or_404(comparison.participants, pk=part_id) if part_id else new
    form, user = forms.ParticipantForm(posted(request), instance=item), request.user
    options = {"title": "A laboratory", "subject": item}
    return page(
        request, comparison, form, lambda _: circulation.save_participant(item, user), **options
    )


@requires(Permission.PILOT)
def edit_stay(request: StaffRequest, pk: int, part_id: int | None = None) -> HttpResponse:
    comparison = get_object_or_404(Comparison, pk=pk)
    new = Stay(place=(comparison.stays.aggregate(last=Max("place"))["last"] or 0) + 10)
    item = get_object_or_404(comparison.stays, pk=part_id) if part_id else new
    form = forms.StayForm(posted(request), instance=item, comparison=comparison)
    options = {"title": "A stay", "subject": item}
    return page(
        request, comparison, form, lambda _: circulation.save_stay(item, request.user), **options
    )


@requires(Permission.PILOT)
def send_link(request: StaffRequest, pk: int, part_id: int) -> HttpResponse:
    participant = get_object_or_404(Participant, comparison=pk, pk=part_id)
    form = Form(posted(request))
    form.fields["is_new"] = django_forms.BooleanField(
        label="Make a new link, and close the old one", required=False
    )

    def verb(data: dict[str, Any]) -> None:
        circulation.send_link(participant, site_of(request), request.user, is_new=data["is_new"])
        messages.success(request, f"The link of {participant} is under Laboratories.")

    intro = f"It goes to {participant.email}." if participant.email else "It has no e-mail address."
    options = {"title": f"The link of {participant}", "submit": "Send it", "subject": participant}
    return page(request, participant.comparison, form, verb, intro=intro, **options)


@requires(Permission.PILOT)
def import_results(request: StaffRequest, pk: int) -> HttpResponse:
    comparison, form = (
        get_object_or_404(Comparison, pk=pk),
        Form(posted(request), request.FILES or None),
    )
    form.fields["file"] = BoundedFileField(
        columns.MOST_BYTES,
        help_text="Its columns: lab, run, loop, point, w and expanded_uncertainty_mk.",
    )

    def verb(data: dict[str, Any]) -> None:
        submitting.import_results(comparison, data["file"].name, data["file"].read(), request.user)

    intro = "For results that were gathered elsewhere. Each run becomes a new stay."
    return page(
        request, comparison, form, verb, title="Import results", intro=intro, submit="Import"
    )


@requires(Permission.PILOT)
def exclude(request: StaffRequest, pk: int) -> HttpResponse:
    comparison, form = get_object_or_404(Comparison, pk=pk), Form(posted(request))
    form.fields["participant"] = django_forms.ModelChoiceField(
        comparison.participants, label="Laboratory"
    )
    form.fields["point"] = django_forms.ChoiceField(choices=[(p, p) for p in comparison.points])
    form.fields["reason"] = NoteField(required=False, help_text="With none, it is taken back in.")

    def verb(data: dict[str, Any]) -> str:
        which = {"participant": data["participant"].pk, "point": data["point"]}
        kept = [each for each in comparison.exclusions if not which.items() <= each.items()]
        comparison.exclusions = kept + [which | {"reason": data["reason"]}] * bool(data["reason"])
        audit.save(comparison, request.user, Permission.PILOT)
        return reverse("comparison_analysis", args=[pk])

    title = "Leave a result out of the reference value"
    return page(request, comparison, form, verb, title=title, subject=comparison)
