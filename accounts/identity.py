"""Proving again who is at the keyboard: the password, and a one-time code where enrolled."""

from dataclasses import dataclass

from django_otp.plugins.otp_totp.models import TOTPDevice

from accounts import audit, lockout
from accounts.models import User
from accounts.roles import Permission
from common.refusals import Refusal


@dataclass(frozen=True)
class Proof:
    """Evidence that `user` has just given their password. `prove` returns one."""

    user: User
    with_code: bool

    def __str__(self) -> str:
        return "password and one-time code" if self.with_code else "password"


def device_of(user: User) -> TOTPDevice | None:
    """The authenticator app that the user has enrolled for one-time codes, if any."""
    return TOTPDevice.objects.filter(user=user, confirmed=True).first()


def prove(user: User, password: str, code: str = "") -> Proof:
    """Check the user's password, and their code if they have enrolled, or refuse.

    Call it outside a transaction, or a refusal would undo the count of failures.
    """
    with_code = device_of(user) is not None

    def is_right() -> bool:
        if not user.check_password(password):
            return False
        return not with_code or _spend_code(user, code)

    if lockout.attempt(lockout.SIGNING, user.username, is_right, user):
        return Proof(user, with_code)
    if with_code:
        raise Refusal(
            "The password or the code is wrong. A code works only once: if you have just used "
            "it, wait for the next."
        )
    raise Refusal("That is not your password.", field="password")


@audit.exclusive()
def _spend_code(user: User, code: str) -> bool:
    """Whether `code` is right. A right code is used up by being checked."""
    device = device_of(user)
    return device is not None and _accepts(device, code)


def _accepts(device: TOTPDevice, code: str) -> bool:
    """Check a code, ignoring spaces. django-otp saves the device when the code is right."""
    return bool(device.verify_token("".join(code.split())))


def offered_device(user: User, key: str) -> TOTPDevice:
    """An unsaved device with this secret key, for the user to enrol."""
    return TOTPDevice(user=user, name="signing", key=key)


@audit.exclusive()
def enrol(proof: Proof, key: str, code: str) -> None:
    """Enrol the user for one-time codes. `code` shows that their app has taken `key`."""
    user = proof.user
    if device_of(user):
        raise Refusal("You have enrolled already.")
    if not _accepts(offered_device(user, key), code):
        raise Refusal("That is not the present code. Is your phone's clock right?", field="code")
    audit.record(user, "user.code_enrolled", user, f"{user} enrolled for one-time codes")


@audit.exclusive()
def remove_device(account: User, proof: Proof) -> None:
    """Stop the one-time codes of `account`. Only an administrator may do so for someone else."""
    if account != proof.user:
        proof.user.require(Permission.ADMINISTER)
    deleted_count, _ = TOTPDevice.objects.filter(user=account).delete()
    if not deleted_count:
        raise Refusal(f"{account} is not enrolled.")
    audit.record(proof.user, "user.code_removed", account, f"One-time codes of {account} removed")
