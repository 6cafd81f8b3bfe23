"""The mail that was sent, or kept for want of a server."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from background import mail
from background.models import Mail
from common.forms import Form
from common.lists import list_page
from common.pages import form_page, posted


class RecipientForm(Form):
    to = forms.EmailField(max_length=254)


@requires(Permission.VIEW)
def mail_list(request: StaffRequest) -> HttpResponse:
    searched_fields = ["to", "subject", "body", "state"]
    columns = "created_at to subject state sent_at note body"
    return list_page(request, "background/mail.html", Mail.objects.all(), searched_fields, columns)


@requires(Permission.INTERRUPT)
def send_again(request: StaffRequest, pk: int) -> HttpResponse:
    message = get_object_or_404(Mail, pk=pk)

    def act(data: dict[str, Any]) -> str:
        mail.send_again(message, data["to"], request.user)
        return reverse("mail")

    return form_page(
        request,
        RecipientForm(posted(request), initial={"to": message.to}),
        act,
        title="Send the message",
        intro=message.subject,
        submit="Send it",
        back=reverse("mail"),
    )
