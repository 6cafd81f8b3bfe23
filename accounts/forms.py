from typing import Any

from django import forms
from django.contrib.auth import forms as auth_forms
from django.contrib.auth import password_validation

from accounts.models import Laboratory, User
from accounts.roles import Role
from common.forms import ModelForm, Sectioned

PASSWORD_RULE = "At least 12 characters."


class SignInForm(Sectioned, auth_forms.AuthenticationForm):
    error_messages = {
        **auth_forms.AuthenticationForm.error_messages,
        "invalid_login": "That username and password do not match.",
    }


class PasswordForm(Sectioned, auth_forms.PasswordChangeForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_password1"].help_text = PASSWORD_RULE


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
        fields = ["username", "full_name", "job_title", "roles", "is_active"]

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


class LaboratoryForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Laboratory
        fields = ["name", "address", "email", "phone", "currency", "measuring_system"]
