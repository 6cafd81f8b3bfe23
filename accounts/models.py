from typing import ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import PermissionDenied
from django.core.serializers.json import DjangoJSONEncoder
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone

from accounts import numbering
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
    email = models.EmailField(
        "e-mail", blank=True, help_text="A quality manager's reminders go there."
    )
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
    country = models.CharField(
        max_length=2,
        blank=True,
        validators=[RegexValidator(r"^[A-Z]{2}\Z", "Give two capital letters, such as DE.")],
        help_text="Its ISO 3166 code, such as DE, for the digital certificate.",
    )
    contact_name = models.CharField(
        "technical contact", max_length=120, blank=True, help_text="Whom customers should ask."
    )
    public_url = models.URLField(
        "address for customers",
        max_length=120,
        blank=True,
        validators=[
            RegexValidator(
                r"^https?://[!-~]+\Z", "Give an http or https address, with no accented letters."
            ),
            RegexValidator(r"[?#@]", "Give only the site's address.", inverse_match=True),
        ],
        help_text="Where they reach this site. QR codes and e-mails lead there.",
    )
    turnaround_days = models.PositiveSmallIntegerField(
        "usual turnaround (days)", default=42, validators=[MaxValueValidator(730)]
    )

    logo_sha256 = models.CharField("logo", max_length=64, blank=True, editable=False)
    accreditation = models.TextField(
        "accreditation text", max_length=600, blank=True, help_text="For the first page's foot."
    )
    paper = models.CharField(
        max_length=6, choices=[("A4", "A4"), ("letter", "Letter")], default="A4"
    )
    number_pattern = models.CharField(
        "numbering",
        max_length=30,
        default="{YYYY}-{NNNN}",
        validators=[numbering.validate],
        help_text="{YYYY} or {YY} is the year, and with it the count starts again each year. "
        "{NNNN} is the count, with at least as many digits as there are Ns.",
    )

    measurer_may_approve = models.BooleanField(
        "whoever measured a thermometer may approve its report", default=False
    )
    portal_downloads = models.BooleanField(
        "customers may download their issued reports from the status page", default=False
    )
    idle_minutes = models.PositiveSmallIntegerField(
        "sign out when idle for (minutes)",
        default=30,
        validators=[MinValueValidator(5), MaxValueValidator(720)],
    )

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_laboratory")]

    def __str__(self) -> str:
        return self.name

    def url_of(self, path: str, otherwise: str = "") -> str:
        """The address that customers use for `path`, or "" if no site is known.

        `otherwise` is the site to use when the laboratory has given no public address.
        """
        site = (self.public_url or otherwise).rstrip("/")
        return site + path if site else ""


class Counter(models.Model):
    """Numbers that are handed out once each, with no gaps."""

    name = models.CharField(max_length=40, primary_key=True)
    value = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return self.name

    @classmethod
    def take(cls, name: str) -> int:
        """Take the counter's next number. Call it in the transaction that uses the number."""
        cls.objects.get_or_create(name=name)
        cls.objects.filter(name=name).update(value=models.F("value") + 1)
        return cls.objects.get(name=name).value


class AuditEntry(Immutable):
    at = models.DateTimeField(default=timezone.now)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    actor = models.CharField(max_length=200)  # the user's name when the entry was written
    action = models.CharField(max_length=60)
    subject = models.CharField(max_length=60, db_index=True)  # such as "job:12"
    summary = models.TextField()
    details = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    previous_sha256 = models.CharField(max_length=64, blank=True)
    sha256 = models.CharField(max_length=64, blank=True, db_index=True)

    class Meta:
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["at"], condition=models.Q(action="backup.made"), name="backups")
        ]

    def __str__(self) -> str:
        return self.summary


class AuditHead(models.Model):
    """The chain's length and last hash. Without them, losing the newest entries would not show."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1, editable=False)
    length = models.PositiveBigIntegerField(default=0)
    sha256 = models.CharField(max_length=64, blank=True)

    def __str__(self) -> str:
        return self.sha256


class Failures(models.Model):
    """Recent wrong passwords or codes, for one name at one of the doors of `accounts.lockout`."""

    key = models.CharField(max_length=64, primary_key=True)
    count = models.PositiveSmallIntegerField(default=0)
    last_at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return self.key
