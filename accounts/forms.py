"""Forms for signing in, proving one's identity, staff accounts and the laboratory's settings."""

from collections.abc import Callable
from typing import Any, Self

from django import forms
from django.contrib.auth import authenticate, password_validation
from django.contrib.auth import forms as auth_forms
from django.http import QueryDict
from django.utils import timezone

from accounts import audit, identity, lockout, logo, numbering
from accounts.models import Counter, Laboratory, User
from accounts.roles import Role
from common.forms import DayField, Form, ModelForm, NoteField, Sectioned
from common.refusals import Refusal, as_sentence

PASSWORD_RULE = "At least 12 characters."


def _attempt(door: str, name: str, is_right: Callable[[], object], error: str) -> None:
    """Check a password under the lockout's count. A failure or a lock is the form's error."""
    owner = User.objects.filter(username__iexact=name).first()
    try:
        if not lockout.attempt(door, name, is_right, owner):
            raise forms.ValidationError(error)
    except Refusal as refusal:
        raise forms.ValidationError(refusal.message) from None


class SignInForm(Sectioned, auth_forms.AuthenticationForm):
    def clean(self) -> dict[str, Any]:
        def is_right() -> bool:
            self.user_cache = authenticate(self.request, **self.cleaned_data)
            return self.user_cache is not None

        if not self.errors:
            name = self.cleaned_data["username"]
            _attempt(lockout.SIGN_IN, name, is_right, "That username and password do not match.")
            user: Any = self.user_cache
            audit.record(user, "user.signed_in", user, f"{user} signed in")
        return self.cleaned_data


class PasswordForm(Sectioned, auth_forms.PasswordChangeForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_password1"].help_text = PASSWORD_RULE

    def clean_old_password(self) -> str:
        password: str = self.cleaned_data["old_password"]
        _attempt(
            lockout.PASSWORD_CHANGE,
            self.user.get_username(),
            lambda: self.user.check_password(password),
            "That is not your password.",
        )
        return password


class ProofForm(Form):
    """Asks a signed-in user for the password again, and for a one-time code if `with_code`."""

    password = forms.CharField(
        label="Your password",
        strip=False,
        max_length=200,
        widget=forms.PasswordInput({"autocomplete": "off"}),
    )
    code = forms.CharField(
        label="One-time code",
        max_length=12,
        widget=forms.TextInput({"autocomplete": "off", "inputmode": "numeric"}),
    )

    def __init__(self, *args: Any, with_code: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not with_code:
            del self.fields["code"]

    @classmethod
    def of(cls, user: User, data: QueryDict | None, **options: Any) -> Self:
        """The form for `user`, which asks for a code only if they have enrolled."""
        return cls(data, with_code=identity.device_of(user) is not None, **options)

    def prove(self, user: User) -> identity.Proof:
        data = self.cleaned_data
        return identity.prove(user, data["password"], data.get("code", ""))


class SignedReasonForm(ProofForm):
    reason = NoteField()
    field_order = ["reason"]


class PeriodForm(Form):
    first_day = DayField(label="From", required=False)
    last_day = DayField(label="To", required=False)


def _new_password(label: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(
        label=label, strip=False, max_length=200, widget=widget, help_text=help_text
    )


class UserForm(ModelForm):
    roles = forms.MultipleChoiceField(choices=Role.choices, widget=forms.CheckboxSelectMultiple)
    new_password = _new_password("Password", PASSWORD_RULE)
    repeated_password = _new_password("Password again")

    class Meta(ModelForm.Meta):
        model = User
        fields = ["username", "full_name", "job_title", "email", "roles", "is_active"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.fields["new_password"].help_text += " Leave it empty to keep the present one."
            self.fields["new_password"].required = False
            self.fields["repeated_password"].required = False

    def clean_new_password(self) -> str:
        password: str = self.cleaned_data["new_password"]
        if password:
            password_validation.validate_password(password)
        return password

    def clean_repeated_password(self) -> str:
        repeated: str = self.cleaned_data["repeated_password"]
        if repeated != self.cleaned_data.get("new_password", repeated):
            raise forms.ValidationError("The two passwords differ.")
        return repeated


class CountryField(forms.CharField):
    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").upper()


class LaboratoryForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Laboratory
        fields = [
            "name",
            "address",
            "country",
            "contact_name",
            "email",
            "phone",
            "public_url",
            "currency",
            "turnaround_days",
            "measuring_system",
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["turnaround_days"].required = False
        self.fields["country"] = CountryField(
            required=False, help_text=self.fields["country"].help_text
        )

    def clean_turnaround_days(self) -> int:
        days: int | None = self.cleaned_data["turnaround_days"]
        return self.instance.turnaround_days if days is None else days


class ReportSettingsForm(ModelForm):
    logo = forms.FileField(required=False, help_text="PNG or JPEG, up to 5 MB.")
    remove_logo = forms.BooleanField(label="Remove the present logo", required=False)
    next_count = forms.IntegerField(
        required=False,
        min_value=1,
        max_value=10**8 - 1,
        help_text="To carry on from the numbers of an earlier system.",
    )
    sections = {
        "Look": ["logo", "paper", "remove_logo", "accreditation"],
        "Numbers": ["number_pattern", "next_count"],
    }

    class Meta(ModelForm.Meta):
        model = Laboratory
        fields = ["accreditation", "paper", "number_pattern"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.instance.logo_sha256:
            del self.fields["remove_logo"]

    def clean_logo(self) -> bytes | None:
        if not (file := self.cleaned_data["logo"]):
            return None
        try:
            return logo.as_png(file.read(logo.MOST_BYTES + 1))
        except ValueError as error:
            raise forms.ValidationError(as_sentence(str(error))) from None

    def apply(self, user: User) -> None:
        """Store the logo and set the next count. Call it in the transaction that saves the form."""
        data = self.cleaned_data
        laboratory = self.instance
        if data["logo"]:
            laboratory.logo_sha256 = logo.store(data["logo"])
        elif data.get("remove_logo"):
            laboratory.logo_sha256 = ""
        if count := data["next_count"]:
            name = numbering.counter_name(laboratory.number_pattern, timezone.localdate().year)
            counter, _ = Counter.objects.get_or_create(name=name)
            if count <= counter.value:
                raise Refusal(f"The count has reached {counter.value}.", field="next_count")
            counter.value = count - 1
            counter.save()
            audit.record(user, "laboratory.counted", laboratory, f"Reports count on from {count}")


class AccessForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Laboratory
        fields = ["idle_minutes", "measurer_may_approve", "portal_downloads"]
