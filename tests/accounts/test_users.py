import pytest
from django.urls import reverse

from accounts import audit, users
from accounts.models import AuditEntry, User
from common.models import ImmutableError
from tests.helpers.laboratory import everything_stored, refused

PASSWORD = "a long enough phrase"


def add(lab, **fields):
    account = {"username": "second", "full_name": "Second", "roles": ["signatory"], "is_active": 1}
    account |= {"new_password": PASSWORD, "repeated_password": PASSWORD}
    return lab.client(lab.administrator).post(reverse("add_user"), account | fields)


def test_a_new_user_signs_in_until_deactivated(lab, client):
    add(lab)
    client.post(reverse("sign_in"), {"username": "Second", "password": PASSWORD})
    assert client.get("/").status_code == 200
    assert PASSWORD not in str(everything_stored())
    assert User.objects.get(username="second").password not in str(AuditEntry.objects.values())
    User.objects.filter(username="second").update(is_active=False)
    assert client.get("/").status_code == 302


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"username": "TECHNICIAN"}, "That username is taken"),
        ({"new_password": "short", "repeated_password": "short"}, "too short"),
        ({"repeated_password": "something else"}, "The two passwords differ"),
    ],
)
def test_refused_accounts(lab, fields, cause):
    assert cause in add(lab, **fields).text
    assert User.objects.count() == 4


def test_the_last_administrator_stays(lab):
    account = User.objects.get(pk=lab.administrator.pk)
    account.roles = ["technician"]
    with refused("no administrator"):
        users.save_user(account, lab.administrator)


def test_changing_ones_password_keeps_one_signed_in(lab):
    users.change_password(lab.technician, PASSWORD)
    client = lab.client(lab.technician)
    fields = {
        "old_password": PASSWORD,
        "new_password1": PASSWORD * 2,
        "new_password2": PASSWORD * 2,
    }
    assert "is changed" in client.post(reverse("change_password"), fields, follow=True).text
    assert User.objects.get(pk=lab.technician.pk).check_password(PASSWORD * 2)


def test_the_trail_keeps_old_and_new_and_cannot_be_edited(lab):
    lab.technician.roles = ["technician", "signatory"]
    users.save_user(lab.technician, lab.administrator)
    entry = audit.trail(lab.technician).first()
    assert entry.details == {
        "before": {"roles": ["technician"]},
        "after": {"roles": ["technician", "signatory"]},
    }
    for change in (entry.save, entry.delete, lambda: AuditEntry.objects.update(actor="x")):
        with pytest.raises(ImmutableError):
            change()
