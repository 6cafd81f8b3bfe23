"""Making, checking and revoking tokens."""

import secrets
from datetime import timedelta

from django.conf import settings
from django.db.models import F, Q
from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, permissions, throttling
from rest_framework.request import Request

from accounts import audit
from accounts.identity import Proof
from accounts.models import User
from accounts.roles import Permission
from api.models import Token
from common import files
from common.refusals import Refusal

_MINUTE = timedelta(minutes=1)


@audit.exclusive()
def make(name: str, proof: Proof, *, may_write: bool) -> str:
    """Only its hash is kept."""
    secret, user = f"tp_{secrets.token_urlsafe(32)}", proof.user
    sha256 = files.digest(secret.encode())
    Token.objects.create(user=user, name=name, sha256=sha256, may_write=may_write)
    scope = "read and write" if may_write else "read"
    audit.record(user, "token.made", user, f"API token “{name}” made, to {scope}")
    return secret


@audit.exclusive()
def revoke(token: Token, user: User) -> None:
    if token.user != user:
        user.require(Permission.ADMINISTER)
    if not Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        raise Refusal("It has been revoked already.")
    audit.record(user, "token.revoked", token.user, f"API token “{token}” revoked")


class Bearer(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        kind, _, secret = authentication.get_authorization_header(request).partition(b" ")
        if kind.lower() != b"bearer":
            return None
        valid = Token.objects.filter(revoked_at=None, user__is_active=True).select_related("user")
        if not (token := valid.filter(sha256=files.digest(secret.strip())).first()):
            raise exceptions.AuthenticationFailed("The token is unknown, or has been revoked.")
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):
    target_class, name = Bearer, "token"

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class WithinScope(permissions.BasePermission):
    message = "This token may only read."

    def has_permission(self, request: Request, view: object) -> bool:
        if not isinstance(token := request.auth, Token):
            return False
        token.user.require(Permission.VIEW)
        return token.may_write or request.method in permissions.SAFE_METHODS


class PerMinute(throttling.BaseThrottle):
    def allow_request(self, request: Request, view: object) -> bool:
        assert isinstance(request.auth, Token), "WithinScope has been checked"
        now, row = timezone.now(), Token.objects.filter(pk=request.auth.pk)
        is_over = Q(minute_began_at=None) | Q(minute_began_at__lte=now - _MINUTE)
        self._wait = (request.auth.minute_began_at or now) + _MINUTE - now
        return bool(
            row.filter(is_over).update(minute_began_at=now, requests_since=1)
            or row.filter(requests_since__lt=settings.API_REQUESTS_PER_MINUTE).update(
                requests_since=F("requests_since") + 1
            )
        )

    def wait(self) -> float:
        return max(self._wait.total_seconds(), 1)
