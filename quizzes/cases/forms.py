from typing import Any

from django import forms

from quizzes.cases.models import Case

MOST_OTHERS = 5
LONGEST_ANSWER = 100


class CaseForm(forms.ModelForm):
    class Meta:
        model = Case
        fields = ["title", "history", "answer", "others", "explanation"]
        labels = {"answer": "Right answer", "others": "Wrong answers"}
        help_texts = {
            "title": "Learners see it first, so keep the diagnosis out of it.",
            "history": "A few sentences about an invented patient. Learners are told that it is fictional.",
            "answer": "To the question “What does it suggest?”",
            "others": f"One on each line, up to {MOST_OTHERS}.",
            "explanation": "Shown after the answer: why the findings fit, and why the others do not.",
        }
        widgets = {name: forms.Textarea({"rows": 4}) for name in ("history", "others", "explanation")}

    def clean_answer(self) -> str:
        # A browser would send a line break back in another form, and the answer could then never be chosen.
        return " ".join(self.cleaned_data["answer"].split())

    def clean_others(self) -> str:
        lines = [" ".join(line.split()) for line in self.cleaned_data["others"].splitlines() if line.strip()]
        if len(lines) > MOST_OTHERS:
            raise forms.ValidationError(f"There are {len(lines)} here. Keep at most {MOST_OTHERS}.")
        if any(len(line) > LONGEST_ANSWER for line in lines):
            raise forms.ValidationError(f"Keep each to {LONGEST_ANSWER} characters, on a line of its own.")
        return "\n".join(lines)

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        options = [one.casefold() for one in (given.get("answer", ""), *given.get("others", "").splitlines())]
        if len(set(options)) < len(options):
            self.add_error("others", "Each must differ from the others, and from the right answer.")
        return given
