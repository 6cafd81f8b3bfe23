"""Changes to staff accounts."""

from django.db import transaction

from accounts import audit
from accounts.models import Laboratory, User
from accounts.roles import Permission
from common.refusals import Refusal


@transaction.atomic
def save_user(account: User, user: User, password: str = "") -> None:
    """Add or change `account`, with a new password if one is given."""
    Laboratory.lock()
    if password:
        account.set_password(password)
    adding = account.pk is None
    audit.save(account, user, Permission.ADMINISTER)
    if password and not adding:
        audit.record(user, "user.password_set", account, f"Password of {account} replaced")
    if not any(each.may(Permission.ADMINISTER) for each in User.objects.all()):
        raise Refusal("That would leave the laboratory with no administrator.", field="roles")


@transaction.atomic
def change_password(user: User, password: str) -> None:
    audit.claim(user)
    user.set_password(password)
    user.save(update_fields=["password"])
    audit.record(user, "user.password_changed", user, f"Password of {user} changed")
