from typing import ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import PermissionDenied
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone

from accounts.roles import Permission, Role
from common.models import Immutable, Versioned


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        # Tablets capitalize the first letter.
        return self.get(username__iexact=username)


class User(Versioned, AbstractBaseUser):
    username = models.CharField(max_length=60, unique=True, validators=[UnicodeUsernameValidator()])
    full_name = models.CharField(max_length=120, help_text="As it is printed on reports.")
    job_title = models.CharField(max_length=120, blank=True)
    roles = models.JSONField(default=list)
    is_active = models.BooleanField("may sign in", default=True)

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = "username"

    class Meta:
        ordering = ["username"]
        constraints = [
            models.UniqueConstraint(
                Lower("username"),
                name="username_in_any_case",
                violation_error_message="That username is taken.",
            )
        ]

    def __str__(self) -> str:
        return self.full_name

    @property
    def role_names(self) -> str:
        return ", ".join(str(role.label) for role in Role if role in self.roles)

    def may(self, permission: Permission) -> bool:
        return self.is_active and any(role in self.roles for role in permission.roles)

    def require(self, permission: Permission) -> None:
        if not self.may(permission):
            raise PermissionDenied(f"You need the role of {permission.who} to {permission.value}.")


class Laboratory(Versioned):
    """The one row that says whose installation this is."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1, editable=False)
    name = models.CharField("laboratory's name", max_length=200)
    address = models.TextField(max_length=500)
    email = models.EmailField("e-mail", blank=True)
    phone = models.CharField(max_length=60, blank=True)
    currency = models.CharField(max_length=10, blank=True, help_text="Of the fees, such as EUR.")
    measuring_system = models.CharField(
        "how resistance is measured",
        max_length=200,
        blank=True,
        help_text="For the report's method, such as “AC ratio bridge at 30 Hz”.",
    )
    is_demonstration = models.BooleanField(default=False, editable=False)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_laboratory")]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def lock(cls) -> None:
        """Take turns, until the transaction ends, at work that has no row of its own to lock."""
        cls.objects.select_for_update().get()


class Counter(models.Model):
    """Numbers that are handed out once each, with no gaps."""

    name = models.CharField(max_length=40, primary_key=True)
    value = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return self.name

    @classmethod
    def take(cls, name: str) -> int:
        """Call it in the transaction that uses the number."""
        cls.objects.get_or_create(name=name)
        cls.objects.filter(name=name).update(value=models.F("value") + 1)
        return cls.objects.get(name=name).value


class AuditEntry(Immutable):
    at = models.DateTimeField(default=timezone.now)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    actor = models.CharField(max_length=200)  # the name at the time
    action = models.CharField(max_length=60)
    subject = models.CharField(max_length=60, db_index=True)  # such as "job:12"
    summary = models.TextField()
    details = models.JSONField(default=dict, encoder=DjangoJSONEncoder)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.summary
