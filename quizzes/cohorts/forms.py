from functools import cache
from typing import Any

from django import forms

from quizzes.cohorts.models import Cohort, Seat
from quizzes.people.forms import EmailField
from quizzes.people.models import Level, User


def _educator(name: str) -> User:
    try:
        if (user := User.objects.get_by_natural_key(name)).is_educator:
            return user
    except User.DoesNotExist:
        pass
    raise forms.ValidationError("No educator has that email or username. The site's owner can invite them.")


class NewCohortForm(forms.ModelForm):
    class Meta:
        model = Cohort
        fields = ["name"]
        labels = {"name": "Name of the new cohort"}


class CohortForm(forms.ModelForm):
    colleague = forms.CharField(label="Add a colleague", required=False, help_text="An educator's email or username.")
    renew = forms.BooleanField(label="Replace the code, so that old links stop working", required=False)

    class Meta:
        model = Cohort
        fields = ["name", "joining"]

    def clean_colleague(self) -> User | None:
        return _educator(name) if (name := self.cleaned_data["colleague"]) else None


class HeirForm(forms.Form):
    heir = forms.CharField(label="Who takes it over?", help_text="An educator's email or username.")

    def __init__(self, data: Any, *, by: User) -> None:
        super().__init__(data)
        self.by = by

    def clean_heir(self) -> User:
        if (heir := _educator(self.cleaned_data["heir"])) == self.by:
            raise forms.ValidationError("That is you. Name the educator who takes it over.")
        return heir


class SeatForm(forms.ModelForm):
    same_as = forms.ModelChoiceField(
        Seat.objects.none(),
        label="Is this someone on the roster?",
        required=False,
        empty_label="No",
        help_text="Their results move to that row.",
    )

    class Meta:
        model = Seat
        fields = ["name", "level", "email", "student_id", "username"]
        field_classes = {"email": EmailField}
        help_texts = {"level": "Your choice stands over the learner's, for assessments that they start from now on."}

    def __init__(self, data: Any, *, instance: Seat) -> None:
        super().__init__(data, instance=instance)
        free = instance.cohort.seats.filter(learner=None)
        if instance.learner_id and free:
            self.fields["same_as"].queryset = free  # type: ignore[attr-defined]
        else:
            del self.fields["same_as"]
        if data is not None and "username" not in data:  # or it would be wiped
            del self.fields["username"]

    def save(self, commit: bool = True) -> Seat:
        """An identifier that the educator gave is as good as a roster's."""
        self.instance.listed |= bool({"email", "student_id", "username"} & set(self.changed_data))
        return super().save(commit)


class JoinForm(forms.Form):
    name = forms.CharField(label="Your name", max_length=100, widget=forms.TextInput({"autocomplete": "name"}))
    known_as = forms.CharField(
        label="Your email or student ID",
        max_length=100,
        required=False,
        help_text="As your school has it, so that your grade reaches the right row.",
        widget=forms.TextInput({"autocapitalize": "none", "autocorrect": "off", "spellcheck": "false"}),
    )
    level = forms.ModelChoiceField(Level.objects.all(), label="Training level")
    agree = forms.BooleanField(label="I have read this, and agree to take part")

    def __init__(self, data: Any, *, asks: set[str], initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        # Left to itself, the field would read these few rows through a server-side cursor, in three round trips.
        levels = cache(lambda: [("", "Choose"), *Level.objects.values_list("slug", "name")])
        self.fields["level"].widget.choices = levels
        self.fields = {name: field for name, field in self.fields.items() if name in asks}
