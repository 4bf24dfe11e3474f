import re
from typing import Any

from django import forms

from classifier.words import as_typed
from quizzes.cohorts.models import Cohort
from quizzes.studies.grouping import NOT_GIVEN
from quizzes.studies.models import Design

MOST_QUESTIONS, MOST_OPTIONS, LONGEST_OPTION = 5, 12, 50
EXAMPLES = [("Years of experience", ""), ("Specialty", "Medicine, Surgery, Other"), ("Any hearing loss?", "Yes, No")]


class OptionsField(forms.CharField):
    """Parted by semicolons if there are any, so that an answer can hold a comma."""

    def clean(self, value: Any) -> list[str]:
        text = as_typed(super().clean(value))
        options = [" ".join(one.split()) for one in re.split(";" if ";" in text else "[,，、]", text) if one.strip()]
        if text and not 2 <= len(options) <= MOST_OPTIONS:
            raise forms.ValidationError(f"Give from 2 to {MOST_OPTIONS} answers with commas between them, or none.")
        if long := next((one for one in options if len(one) > LONGEST_OPTION), None):
            raise forms.ValidationError(f"“{long[:20]}…” is over {LONGEST_OPTION} characters long.")
        if len({one.casefold() for one in (*options, NOT_GIVEN)}) <= len(options):
            raise forms.ValidationError(f"An answer is there twice. “{NOT_GIVEN}” is always offered.")
        return options


class DesignForm(forms.ModelForm):
    intervention = forms.ChoiceField(
        label="Randomised arms",
        required=False,
        choices=[("", "None: everyone gets the same"), *Design.Intervention.choices],
        help_text="Each participant is put in one arm by lot when they start, and nobody can foresee which.",
    )

    class Meta:
        model = Design
        fields = ["intervention", "simulated"]
        labels = {"simulated": "This is a dry run: mark its participants as simulated"}
        help_texts = {"simulated": ""}

    def __init__(self, data: Any, *, study: Cohort | None = None) -> None:
        super().__init__(data, instance=Design.objects.filter(cohort=study).first())
        for number in range(1, MOST_QUESTIONS + 1):
            text, options = (EXAMPLES[number - 1 :] or [("", "")])[0]
            self.fields[f"question_{number}"] = forms.CharField(
                label=f"Question {number}", max_length=150, required=False, widget=_hinting(text)
            )
            self.fields[f"options_{number}"] = OptionsField(
                label=f"Answers to question {number}", required=False, widget=_hinting(options)
            )
        for number, question in enumerate(self.instance.questions, 1):
            separator = "; " if any("," in one for one in question["options"]) else ", "
            self.initial[f"question_{number}"] = question["text"]
            self.initial[f"options_{number}"] = separator.join(question["options"])

    def questions(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[f"question_{number}"], self[f"options_{number}"]) for number in range(1, MOST_QUESTIONS + 1)]

    @property
    def asks(self) -> bool:
        return any(field.value() for pair in self.questions() for field in pair)

    def clean(self) -> None:
        super().clean()
        self.instance.questions = []
        for text, options in self.questions():
            if asked := self.cleaned_data.get(text.name):
                self.instance.questions.append({"text": asked, "options": self.cleaned_data.get(options.name, [])})
            elif self.cleaned_data.get(options.name) and not text.errors:
                self.add_error(text.name, "These answers need a question.")

    def save_for(self, study: Cohort) -> None:
        self.instance.cohort = study
        self.save()


def _hinting(example: str) -> forms.TextInput:
    return forms.TextInput({"placeholder": f"Such as: {example}"} if example else {})


class RepliesForm(forms.Form):
    """There is no free text, which could name someone."""

    def __init__(self, data: Any, *, design: Design) -> None:
        super().__init__(data)
        for number, question in enumerate(design.questions, 1):
            if options := question["options"]:
                choices = [("", "Choose"), *((one, one) for one in (*options, NOT_GIVEN))]
                field: forms.Field = forms.ChoiceField(choices=choices)
            else:
                hint = "A number, or empty if you would rather not say."
                field = forms.FloatField(required=False, min_value=0, max_value=1_000_000, help_text=hint)
            field.label = question["text"]
            self.fields[f"question_{number}"] = field

    def replies(self) -> list[Any]:
        return [None if reply == NOT_GIVEN else reply for reply in map(self.cleaned_data.get, self.fields)]
