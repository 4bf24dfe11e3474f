from collections.abc import Iterator
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import password_validation
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm, PasswordResetForm, SetPasswordForm
from django.core.validators import RegexValidator

from classifier.words import as_typed
from quizzes.common.errors import TooMany
from quizzes.people import limits
from quizzes.people.models import ApiToken, Level, User, folded

PASSWORD_RULE = "At least 8 characters, and not a common one."


def _password(autocomplete: str, **more: Any) -> forms.CharField:
    return forms.CharField(strip=False, widget=forms.PasswordInput({"autocomplete": autocomplete}), **more)


class EmailField(forms.EmailField):
    """An iPhone turns the apostrophe of o'neil@ into a curly one."""

    def to_python(self, value: Any) -> str | None:
        return super().to_python(as_typed(value) if isinstance(value, str) else value)


class IdentityForm(forms.ModelForm):
    name = forms.CharField(max_length=100, widget=forms.TextInput({"autocomplete": "name"}))
    email = EmailField(
        required=False,
        max_length=254,
        widget=forms.EmailInput({"autocomplete": "email"}),
        error_messages={"unique": "This email already has an account."},
    )
    username = forms.CharField(
        required=False,
        max_length=100,
        validators=[RegexValidator(r"^[\w.-]+\Z", "Use only letters, digits, dots, hyphens and underscores.")],
        widget=forms.TextInput({"autocomplete": "username", "autocapitalize": "none"}),
        help_text="An email, a username or both. Either one signs in.",
        error_messages={"unique": "This username is taken."},
    )

    class Meta:
        model = User
        fields = ["name", "email", "username"]

    def clean_email(self) -> str | None:
        return folded(self.cleaned_data["email"]) or None

    def clean_username(self) -> str | None:
        return folded(self.cleaned_data["username"]) or None

    def clean(self) -> None:
        super().clean()
        if all(self.cleaned_data.get(name, "invalid") is None for name in ("email", "username")):
            self.add_error("email", "Give an email or a username to sign in with.")


class AccountForm(IdentityForm):
    """Makes an account, from a guest if one is given as the instance."""

    password = _password("new-password", help_text=PASSWORD_RULE, validators=[password_validation.validate_password])

    def save(self, commit: bool = True) -> Any:
        self.instance.set_password(self.cleaned_data["password"])
        return super().save(commit)


class ProfileForm(IdentityForm):
    level = forms.ModelChoiceField(
        Level.objects.all(),
        label="Training level",
        required=False,
        empty_label="Not chosen",
        help_text="Past answers keep the level that they were given at.",
    )

    class Meta(IdentityForm.Meta):
        fields = [*IdentityForm.Meta.fields, "level"]


class NewPersonForm(IdentityForm):
    is_educator = forms.BooleanField(label="Make them an educator", required=False)

    class Meta(IdentityForm.Meta):
        fields = [*IdentityForm.Meta.fields, "is_educator"]

    def __init__(self, data: Any, *, by: User) -> None:
        super().__init__(data)
        self.instance.set_unusable_password()
        self.instance.added_by = by
        if not by.is_owner:
            del self.fields["is_educator"]
        if settings.AUSCULT_SSO.only:  # their school account finds this one by its email
            self.fields["email"].required = True
            del self.fields["username"]


class SignInForm(AuthenticationForm):
    username = forms.CharField(
        label="Email or username",
        widget=forms.TextInput({"autocomplete": "username", "autocapitalize": "none", "autofocus": True}),
    )
    error_messages = {**AuthenticationForm.error_messages, "invalid_login": "That name and password do not match."}

    def confirm_login_allowed(self, user: Any) -> None:
        """The owner's password still works, or a fault at the school would lock everyone out."""
        if settings.AUSCULT_SSO.only and not user.is_owner:
            raise forms.ValidationError(f"This site takes no passwords. Sign in with {settings.AUSCULT_SSO.name}.")

    def clean(self) -> dict[str, Any]:
        assert self.request
        name, address = folded(self.cleaned_data.get("username", "")), limits.address_of(self.request)
        counted = {
            limits.WRONG_PASSWORDS_HERE: (name, address),
            limits.WRONG_PASSWORDS_ANYWHERE: name,
            limits.WRONG_PASSWORDS: address,
        }
        try:
            for limit, who in counted.items():
                limit.check(who)
            return super().clean()
        except TooMany as refusal:
            raise forms.ValidationError(str(refusal)) from None
        except forms.ValidationError:
            for limit, who in counted.items():
                limit.strike(who)
            raise


class NewPasswordForm(SetPasswordForm):
    new_password1 = _password("new-password", label="New password", help_text=PASSWORD_RULE)
    new_password2 = _password("new-password", label="The same again")


class ChangePasswordForm(NewPasswordForm, PasswordChangeForm):
    pass


class ResetForm(PasswordResetForm):
    email = EmailField(max_length=254, widget=forms.EmailInput({"autocomplete": "email"}))

    def get_users(self, email: str) -> Iterator[User]:
        """Unlike Django's, this includes people whom an educator added and who have no password yet."""
        return iter(User.objects.filter(email=folded(email)))


class DeleteForm(forms.Form):
    """Asks for the password, unless its user has none because their school or LMS signs them in."""

    password = _password("current-password", label="Your password")

    def __init__(self, data: Any, *, user: User) -> None:
        super().__init__(data)
        self.user = user
        if not user.has_usable_password():
            del self.fields["password"]

    def clean_password(self) -> None:
        if not self.user.check_password(self.cleaned_data["password"]):
            raise forms.ValidationError("That is not your password.")


class EducatorField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj} ({obj.email or obj.username})"


class TransferForm(DeleteForm):
    heir = EducatorField(
        User.objects.filter(is_educator=True, is_owner=False).order_by("name"),
        label="The new owner",
        empty_label="Choose an educator",
    )
    field_order = ["heir", "password"]


class TokenForm(forms.ModelForm):
    class Meta:
        model = ApiToken
        fields = ["name"]
        labels = {"name": "What is the new token for?"}
