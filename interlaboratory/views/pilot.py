"""Setting up and following a comparison."""

from collections.abc import Callable
from typing import Any

from django import forms as django_forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from accounts import audit
from accounts.access import StaffRequest, requires
from accounts.models import Laboratory
from accounts.roles import Permission
from common import lists
from common.forms import BoundedFileField, Form, ModelForm, NoteField
from common.pages import form_page, posted, site_of
from common.searching import search_page, searched
from interlaboratory import circulation, forms, submitting
from interlaboratory.models import Artefact, Comparison, Participant, Stay
from thermometry.comparisons import submissions
from thermometry.files import columns


def page(
    request: StaffRequest,
    comparison: Comparison,
    form: django_forms.BaseForm,
    verb: Callable[[dict[str, Any]], str | None],
    **options: Any,
) -> HttpResponse:
    """A `form_page` that returns to the comparison, unless `verb` gives another address."""

    def act(data: dict[str, Any]) -> str:
        return verb(data) or comparison.get_absolute_url()

    return form_page(request, form, act, back=comparison.get_absolute_url(), **options)


@requires(Permission.VIEW)
def listed(request: StaffRequest) -> HttpResponse:
    if lists.wants_export(request):
        rows = searched(request, Comparison.objects.all(), ["name", "parent"])
        return lists.export(request, rows, "name kind parent points method artefacts participants")
    comparisons = search_page(request, Comparison.objects.all(), ["name", "parent"])
    late = {
        comparison.pk: sum(1 for stay in comparison.stays if stay.lateness)
        for comparison in comparisons
    }
    return render(request, "interlaboratory/list.html", {"page": comparisons, "late": late})


@requires(Permission.PILOT)
def set_up(request: StaffRequest) -> HttpResponse:
    form = forms.SetUpForm(posted(request))

    def act(data: dict[str, Any]) -> str:
        laboratories = [Participant(name=data["pilot"]), *data["participants"]]
        schedule = (data["first_day"], data["days"]) if data["first_day"] else None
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
    comparison = get_object_or_404(Comparison, pk=pk)
    laboratory = Laboratory.objects.get()
    participants = list(comparison.participants.all())
    stays = list(comparison.stays)
    context = {
        "comparison": comparison,
        "artefacts": [
            (artefact, circulation.whereabouts(artefact)) for artefact in comparison.artefacts.all()
        ],
        "participants": [
            (participant, laboratory.url_of(participant.path, site_of(request)))
            for participant in participants
        ],
        "stays": [(stay, _findings(stay)) for stay in stays],
        "entries": audit.trail(comparison, *participants, *stays),
    }
    return render(request, "interlaboratory/detail.html", context)


def _findings(stay: Stay) -> list[str] | None:
    """What does not add up in the stay's results, or None if it has no results yet."""
    submission = stay.submission
    return submissions.findings(submission.values) if submission else None


def _edit(request: StaffRequest, pk: int, form_class: type[ModelForm], title: str) -> HttpResponse:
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
    if part_id:
        artefact = get_object_or_404(comparison.artefacts, pk=part_id)
    else:
        artefact = Artefact(comparison=comparison)
    return page(
        request,
        comparison,
        forms.ArtefactForm(posted(request), instance=artefact),
        lambda data: circulation.save_artefact(artefact, request.user),
        title="A travelling thermometer",
        subject=artefact,
    )


@requires(Permission.PILOT)
def edit_participant(request: StaffRequest, pk: int, part_id: int | None = None) -> HttpResponse:
    comparison = get_object_or_404(Comparison, pk=pk)
    if part_id:
        participant = get_object_or_404(comparison.participants, pk=part_id)
    else:
        participant = Participant(comparison=comparison)
    return page(
        request,
        comparison,
        forms.ParticipantForm(posted(request), instance=participant),
        lambda data: circulation.save_participant(participant, request.user),
        title="A laboratory",
        subject=participant,
    )


@requires(Permission.PILOT)
def edit_stay(request: StaffRequest, pk: int, part_id: int | None = None) -> HttpResponse:
    comparison = get_object_or_404(Comparison, pk=pk)
    if part_id:
        stay = get_object_or_404(comparison.stays, pk=part_id)
    else:
        stay = Stay(place=circulation.next_place(comparison))
    return page(
        request,
        comparison,
        forms.StayForm(posted(request), instance=stay, comparison=comparison),
        lambda data: circulation.save_stay(stay, request.user),
        title="A stay",
        subject=stay,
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
    return page(
        request,
        participant.comparison,
        form,
        verb,
        title=f"The link of {participant}",
        intro=intro,
        submit="Send it",
        subject=participant,
    )


@requires(Permission.PILOT)
def import_results(request: StaffRequest, pk: int) -> HttpResponse:
    comparison = get_object_or_404(Comparison, pk=pk)
    form = Form(posted(request), request.FILES or None)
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
    comparison = get_object_or_404(Comparison, pk=pk)
    form = Form(posted(request))
    form.fields["participant"] = django_forms.ModelChoiceField(
        comparison.participants, label="Laboratory"
    )
    form.fields["point"] = django_forms.ChoiceField(
        choices=[(point, point) for point in comparison.points]
    )
    form.fields["reason"] = NoteField(required=False, help_text="With none, it is taken back in.")

    def verb(data: dict[str, Any]) -> str:
        participant_id = data["participant"].pk
        point = data["point"]
        comparison.exclusions = [
            exclusion
            for exclusion in comparison.exclusions
            if (exclusion["participant"], exclusion["point"]) != (participant_id, point)
        ]
        if data["reason"]:
            comparison.exclusions.append(
                {"participant": participant_id, "point": point, "reason": data["reason"]}
            )
        audit.save(comparison, request.user, Permission.PILOT)
        return reverse("comparison_analysis", args=[pk])

    title = "Leave a result out of the reference value"
    return page(request, comparison, form, verb, title=title, subject=comparison)
