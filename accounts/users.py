"""Changes to staff accounts."""

from accounts import audit, lockout
from accounts.models import User
from accounts.roles import Permission
from common.refusals import Refusal


@audit.exclusive()
def save_user(account: User, user: User, password: str = "") -> None:
    """Add or change `account`, with a new password if one is given. `user` makes the change."""
    if password:
        account.set_password(password)
    adding = account.pk is None
    audit.save(account, user, Permission.ADMINISTER)
    if password and not adding:
        lockout.clear(account.username, *lockout.STAFF_DOORS)
        audit.record(user, "user.password_set", account, f"Password of {account} replaced")
    if not any(member.may(Permission.ADMINISTER) for member in User.objects.all()):
        raise Refusal("That would leave the laboratory with no administrator.", field="roles")


@audit.exclusive()
def change_password(user: User, password: str) -> None:
    audit.claim(user)
    user.set_password(password)
    user.save(update_fields=["password"])
    audit.record(user, "user.password_changed", user, f"Password of {user} changed")


@audit.exclusive()
def unlock(account: User, user: User) -> None:
    user.require(Permission.ADMINISTER)
    lockout.clear(account.username, *lockout.STAFF_DOORS)
    audit.record(user, "user.unlocked", account, f"{account} unlocked")
