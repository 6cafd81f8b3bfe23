"""A participant's private pages.

Every record here is found through the participant's own token. Another laboratory's results are
reached only in a released report.
"""

from typing import Any

from django.forms.models import model_to_dict
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts.access import public
from common.pages import form_page, posted
from interlaboratory import circulation, forms, submitting
from interlaboratory.models import Participant
from interlaboratory.views import results
from interlaboratory.views.reports import frozen_table_file
from reports import certificates
from reports.models import Certificate


def _participant(token: str) -> Participant:
    return get_object_or_404(Participant, token=token, is_pilot=False)


@public
def home(request: HttpRequest, token: str) -> HttpResponse:
    participant = _participant(token)
    comparison = participant.comparison
    stays = participant.stays.filter(withdrawn_because="")
    context = {
        "participant": participant,
        "comparison": comparison,
        "own": [results.context_of(stay) for stay in stays],
        "schedule": comparison.stays.filter(withdrawn_because=""),
        "releases": list(comparison.releases.select_related("report")),
        "is_guest": True,
    }
    response = render(request, "interlaboratory/participant.html", context)
    response["X-Robots-Tag"] = "noindex"
    return response


@public
def template(request: HttpRequest, token: str) -> HttpResponse:
    return results.template_of(_participant(token).comparison)


@public
def submit(request: HttpRequest, token: str, pk: int, way: str) -> HttpResponse:
    participant = _participant(token)
    stay = get_object_or_404(participant.stays, pk=pk)
    return results.entry_page(
        request,
        stay,
        None,
        way,
        participant.path,
        guard=lambda: submitting.expect_open(stay),
        is_guest=True,
    )


@public
def dates(request: HttpRequest, token: str, pk: int) -> HttpResponse:
    participant = _participant(token)
    stay = get_object_or_404(participant.stays, pk=pk)
    form = forms.DatesForm(posted(request), initial=model_to_dict(stay, ["arrived_on", "left_on"]))

    def act(data: dict[str, Any]) -> str:
        circulation.report_dates(stay, data["arrived_on"], data["left_on"])
        return participant.path

    title = f"Where is {stay.artefact}?"
    return form_page(request, form, act, title=title, back=participant.path, is_guest=True)


def _released(token: str, pk: int) -> Certificate:
    report = get_object_or_404(_participant(token).comparison.releases, report=pk).report
    if report.standing == "withdrawn":
        raise Http404
    return report


@public
def report(request: HttpRequest, token: str, pk: int) -> HttpResponse:
    return certificates.send(_released(token, pk))


@public
def table(request: HttpRequest, token: str, pk: int, key: str, kind: str) -> HttpResponse:
    return frozen_table_file(_released(token, pk), key, kind)
