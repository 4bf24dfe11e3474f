from typing import Any

from django import forms

from quizzes.assessments.models import Assessment


class MailForm(forms.Form):
    note = forms.CharField(
        label="Add a few words of your own, if you like",
        required=False,
        max_length=2000,
        widget=forms.Textarea({"rows": 3}),
    )
    remind = forms.ModelChoiceField(
        Assessment.objects.none(),
        required=False,
        error_messages={"invalid_choice": "That assessment is not in this cohort."},
    )

    def __init__(self, data: Any, *, assessments: Any) -> None:
        super().__init__(data)
        self.fields["remind"].queryset = assessments  # type: ignore[attr-defined]
