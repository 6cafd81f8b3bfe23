"""Lockout, idle sign-out, one-time codes and the pages' security policy."""

import base64
import hmac
import re
import time
from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from accounts import identity
from accounts.models import AuditEntry, Failures, Laboratory
from common.refusals import Refusal
from tests.helpers.laboratory import PASSWORD


def alert(page):
    found = re.search(r'role="alert">\s*<p>(.*?)</p>', page)
    return found[1] if found else "in"


@pytest.mark.parametrize("door", ["sign_in", "portal"])
def test_lockout_does_not_tell_which_names_exist(lab, door):
    name, password = "technician", PASSWORD
    if door == "portal":
        name, password = lab.order().portal_username, lab.portal_password

    def attempt(username, password):
        return alert(
            Client().post(reverse(door), {"username": username, "password": password}).text
        )

    spellings = (str.lower, str.upper, str.title, str.lower, str.upper, str.title)
    answers = [[attempt(spell(each), "wrong") for spell in spellings] for each in (name, "nobody")]
    assert answers[0] == answers[1]
    assert ["too many" in each for each in answers[0]] == [False] * 5 + [True]
    assert "too many" in attempt(name, password)
    assert AuditEntry.objects.filter(action="access.locked").count() == 1
    assert "nobody" not in str(list(Failures.objects.values()))

    Failures.objects.update(last_at=timezone.now() - timedelta(minutes=14))
    assert "too many" in attempt(name, password)
    Failures.objects.update(last_at=timezone.now() - timedelta(minutes=16))
    assert [attempt(name, each) for each in [*["wrong"] * 4, password] * 2][4::5] == ["in", "in"]


def test_an_administrator_unlocks(lab):
    for _ in range(5):
        with pytest.raises(Refusal, match="not your password"):
            identity.prove(lab.signatory, "wrong")
    # Signing in does not wipe the failures at signing.
    assert Client().post("/sign-in/", {"username": "signatory", "password": PASSWORD}).url == "/"
    with pytest.raises(Refusal, match="too many"):
        identity.prove(lab.signatory, PASSWORD)
    client = lab.client(lab.administrator)
    assert client.get(reverse("users")).text.count("Locked out") == 1
    client.post(reverse("unlock_user", args=[lab.signatory.pk]))
    assert identity.prove(lab.signatory, PASSWORD).user == lab.signatory


def test_changing_a_password_is_no_way_to_guess_it(lab):
    client, new = lab.client(lab.technician), "a wholly new password"
    typed = {"new_password1": new, "new_password2": new}
    for old in [*["wrong"] * 5, PASSWORD]:
        page = client.post(reverse("change_password"), typed | {"old_password": old}).text
    assert "too many" in page


def code(key, steps_on=0):
    """RFC 6238."""
    counter = (int(time.time()) // 30 + steps_on).to_bytes(8)
    digest = hmac.digest(base64.b32decode(key), counter, "sha1")
    return f"{(int.from_bytes(digest[digest[-1] & 15 :][:4]) & 0x7FFFFFFF) % 10**6:06}"


def test_one_time_codes(lab):
    client, url = lab.client(lab.signatory), reverse("one_time_codes")
    key = re.search(r"<code>(\w+)</code>", client.get(url).text)[1]
    assert "not the present code" in client.post(url, {"password": PASSWORD, "code": "x"}).text
    assert "not your password" in client.post(url, {"password": "x", "code": code(key)}).text
    assert identity.device_of(lab.signatory) is None
    used = code(key)
    assert client.post(url, {"password": PASSWORD, "code": used}).status_code == 302

    for password, given in ((PASSWORD, ""), (PASSWORD, used), ("wrong", code(key, 1))):
        with pytest.raises(Refusal, match="password or the code is wrong"):
            identity.prove(lab.signatory, password, given)
    assert identity.prove(lab.signatory, PASSWORD, code(key, 1)).with_code
    assert key not in client.get(url).text
    assert 'name="code"' in client.get(reverse("withdraw", args=[lab.issued().job_id])).text

    stop = reverse("stop_codes", args=[lab.signatory.pk])
    assert lab.client(lab.administrator).post(stop, {"password": PASSWORD}).status_code == 302
    assert not identity.prove(lab.signatory, PASSWORD).with_code


def wait(client, minutes):
    session = client.session
    session["seen_at"] -= 60 * minutes
    session.save()


def test_idle_staff_are_signed_out_and_lose_nothing(lab):
    job, client = lab.at_stabilization(), lab.client(lab.technician)
    url, poll = (reverse(name, args=[job.pk]) for name in ("record_water_point", "job_progress"))
    client.get(url)
    for _ in range(2):
        wait(client, 29)
        assert client.get(url).status_code == 200
    wait(client, 20)
    assert client.get(poll, headers={"HX-Request": "true"}).status_code == 204
    wait(client, 11)
    assert client.post(url, {"resistance_1_ohm": "25.7233612"}).url.startswith("/sign-in/")

    typed = {"username": "technician", "password": PASSWORD}
    page = client.post(f"/sign-in/?next={url}", typed, follow=True).text
    assert ('value="25.7233612"' in page, "not saved yet" in page) == (True, True)
    assert job.measurements.count() == 0


def test_what_was_typed_is_not_shown_to_the_next_person(lab):
    client, url = lab.client(lab.technician), reverse("hold", args=[lab.at_stabilization().pk])
    client.get(url)
    wait(client, 31)
    client.post(url, {"reason": "Private words"})
    typed = {"username": "signatory", "password": PASSWORD}
    assert "Private words" not in client.post(f"/sign-in/?next={url}", typed, follow=True).text


def test_an_idle_customer_is_signed_out(lab, client):
    Laboratory.objects.update(idle_minutes=5)
    order = lab.order()
    client.post("/portal/", {"username": order.portal_username, "password": lab.portal_password})
    assert order.number in client.get("/portal/").text
    wait(client, 6)
    assert order.number not in client.get("/portal/").text


@pytest.mark.parametrize("path", ["/sign-in/", "/portal/", "/check/none/", "/nowhere"])
def test_security_policy(lab, client, path):
    policy = dict(p.split(" ", 1) for p in client.get(path)["Content-Security-Policy"].split("; "))
    assert policy["default-src"] == policy["frame-ancestors"] == policy["base-uri"] == "'none'"
    assert set(policy.values()) == {"'none'", "'self'"}
