from typing import Any

from django import forms

from classifier.words import as_typed
from quizzes.cohorts.models import Cohort


class CopyForm(forms.Form):
    name = forms.CharField(label="Name of the new cohort", max_length=100)
    with_colleagues = forms.BooleanField(label="Its other educators see the copy too", required=False, initial=True)

    def __init__(self, data: Any, *, has_colleagues: bool) -> None:
        super().__init__(data)
        if not has_colleagues:
            del self.fields["with_colleagues"]


class DeleteForm(forms.Form):
    name = forms.CharField(label="Type its name to confirm", widget=forms.TextInput({"autocomplete": "off"}))

    def __init__(self, data: Any, *, cohort: Cohort) -> None:
        super().__init__(data)
        self.cohort = cohort

    def clean_name(self) -> None:
        typed, wanted = (as_typed(one).casefold().split() for one in (self.cleaned_data["name"], self.cohort.name))
        if typed != wanted:
            raise forms.ValidationError(f"Its name is “{self.cohort}”. Nothing was deleted.")
