from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts.access import public
from common.forms import Form
from common.pages import form_page, posted
from portal import access


class SignInForm(Form):
    username = forms.CharField(max_length=60, widget=forms.TextInput({"autocapitalize": "none"}))
    password = forms.CharField(max_length=200, widget=forms.PasswordInput)


@public
def status(request: HttpRequest) -> HttpResponse:
    order = access.signed_in_order(request)
    if order and request.method != "POST":
        jobs = order.jobs.select_related("thermometer", "service").order_by("id")
        return render(request, "portal/status.html", {"order": order, "jobs": jobs})

    def act(data: dict[str, Any]) -> str:
        access.sign_in(request, data["username"], data["password"])
        return reverse("portal")

    return form_page(
        request,
        SignInForm(posted(request)),
        act,
        title="Status of your calibration",
        intro="Use the username and password that the laboratory gave you for this order.",
        submit="Show the status",
        template="portal/sign_in.html",
    )


@public
@require_POST
def sign_out(request: HttpRequest) -> HttpResponse:
    access.sign_out(request)
    return redirect("portal")
