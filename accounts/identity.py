"""Proving again who is at the keyboard: the password, and a one-time code where enrolled."""

from dataclasses import dataclass

from django_otp.plugins.otp_totp.models import TOTPDevice

from accounts import audit, lockout
from accounts.models import User
from accounts.roles import Permission
from common.refusals import Refusal


@dataclass(frozen=True)
class Proof:
    user: User
    with_code: bool

    def __str__(self) -> str:
        return "password and one-time code" if self.with_code else "password"


def device_of(user: User) -> TOTPDevice | None:
    return TOTPDevice.objects.filter(user=user, confirmed=True).first()


def prove(user: User, password: str, code: str = "") -> Proof:
    """Call it outside a transaction, or a refusal would undo the count of failures."""
    with_code = device_of(user) is not None

    def is_right() -> bool:
        return user.check_password(password) and (not with_code or _uses_up(user, code))

    if lockout.attempt(lockout.SIGNING, user.username, is_right, user):
        return Proof(user, with_code)
    if with_code:
        raise Refusal(
            "The password or the code is wrong. A code works only once: if you have just used "
            "it, wait for the next."
        )
    raise Refusal("That is not your password.", field="password")


@audit.exclusive()
def _uses_up(user: User, code: str) -> bool:
    device = device_of(user)
    return bool(device and device.verify_token("".join(code.split())))


def offered_device(user: User, key: str) -> TOTPDevice:
    return TOTPDevice(user=user, name="signing", key=key)


@audit.exclusive()
def enrol(proof: Proof, key: str, code: str) -> None:
    """`code` shows that the user's app has taken `key`."""
    user = proof.user
    if device_of(user):
        raise Refusal("You have enrolled already.")
    if not offered_device(user, key).verify_token("".join(code.split())):
        raise Refusal("That is not the present code. Is your phone's clock right?", field="code")
    audit.record(user, "user.code_enrolled", user, f"{user} enrolled for one-time codes")


@audit.exclusive()
def remove_device(account: User, proof: Proof) -> None:
    """One's own, or for an administrator anyone's."""
    if account != proof.user:
        proof.user.require(Permission.ADMINISTER)
    if not TOTPDevice.objects.filter(user=account).delete()[0]:
        raise Refusal(f"{account} is not enrolled.")
    audit.record(proof.user, "user.code_removed", account, f"One-time codes of {account} removed")
