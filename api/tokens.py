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
    """Make a token and return its secret, of which only the hash is kept."""
    secret = f"tp_{secrets.token_urlsafe(32)}"
    user = proof.user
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
        token = valid.filter(sha256=files.digest(secret.strip())).first()
        if token is None:
            raise exceptions.AuthenticationFailed("The token is unknown, or has been revoked.")
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):
    """Describes `Bearer` in the schema. drf-spectacular finds it by its base class."""

    target_class = Bearer
    name = "token"

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class WithinScope(permissions.BasePermission):
    message = "This token may only read."

    def has_permission(self, request: Request, view: object) -> bool:
        token = request.auth
        if not isinstance(token, Token):
            return False
        token.user.require(Permission.VIEW)
        return token.may_write or request.method in permissions.SAFE_METHODS


class PerMinute(throttling.BaseThrottle):
    """Counts a token's requests by conditional updates, which processes can make at once."""

    def allow_request(self, request: Request, view: object) -> bool:
        assert isinstance(request.auth, Token), "WithinScope has been checked"
        now = timezone.now()
        self._wait = (request.auth.minute_began_at or now) + _MINUTE - now
        row = Token.objects.filter(pk=request.auth.pk)
        minute_is_over = Q(minute_began_at=None) | Q(minute_began_at__lte=now - _MINUTE)
        if row.filter(minute_is_over).update(minute_began_at=now, requests_since=1):
            return True
        under_the_limit = row.filter(requests_since__lt=settings.API_REQUESTS_PER_MINUTE)
        return under_the_limit.update(requests_since=F("requests_since") + 1) > 0

    def wait(self) -> float:
        return max(self._wait.total_seconds(), 1)
