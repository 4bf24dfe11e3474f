from typing import Any

from django import forms

from quizzes.practice import reviewing

LONGEST, LONGEST_LINE = 2000, 200
LINES = ("summary", "listen_for", "report")
HELP = {
    "summary": "One line, for the list of lessons.",
    "pitch": "The examples are chosen by measurement, and do not follow a change of these figures.",
}


class LessonForm(forms.Form):
    version = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, key: str, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        for name, label in reviewing.labels(key).items():
            self.fields[name] = forms.CharField(
                label=label,
                max_length=LONGEST_LINE if name in LINES else LONGEST,
                help_text=HELP.get(name, ""),
                widget=forms.Textarea({"rows": 2 if name in LINES else 4}),
            )
            del self.fields[name].widget.attrs["maxlength"]  # a browser would cut pasted text in silence

    @property
    def text(self) -> dict[str, str]:
        return {name: one.replace("\r\n", "\n") for name, one in self.cleaned_data.items() if name != "version"}


class SignatureForm(forms.Form):
    version = forms.CharField(widget=forms.HiddenInput)
    name = forms.CharField(label="Your name", max_length=100)
    role = forms.CharField(label="Your clinical role", max_length=100, help_text="Such as “respiratory physician”.")
    read = forms.BooleanField(
        label="I am a clinician, have read this lesson, and find it correct",
        error_messages={"required": "Tick this to sign."},
    )
