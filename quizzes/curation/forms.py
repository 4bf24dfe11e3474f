from typing import Any

from django import forms

from classifier.findings import MIXED, Breath, Event, Finding, Phase, family_of
from quizzes.curation.models import Batch
from quizzes.sounds.models import LABEL_CHOICES, Clip


class BatchForm(forms.ModelForm):
    reserved = forms.TypedChoiceField(
        label="Use them for",
        coerce=lambda value: value == "1",
        choices=[("1", "My assessments only"), ("0", "Lessons and practice, for everyone on this site")],
    )

    class Meta:
        model = Batch
        fields = ["origin", "device", "reserved"]
        labels = {"origin": "Recorded from", "device": "Stethoscope (optional)"}


class LabelForm(forms.Form):
    label = forms.ChoiceField(choices=[("", "Choose"), *LABEL_CHOICES])


class EventForm(forms.Form):
    start = forms.FloatField(min_value=0, widget=forms.NumberInput({"step": "any", "aria-label": "Start, in seconds"}))
    end = forms.FloatField(min_value=0, widget=forms.NumberInput({"step": "any", "aria-label": "End, in seconds"}))
    finding = forms.ChoiceField(
        choices=[("", "No mark"), *LABEL_CHOICES[:-1], *((one.value, one.value.capitalize()) for one in Phase)],
        required=False,
        widget=forms.Select({"aria-label": "Finding"}),
    )

    def __init__(self, *args: Any, clip: Clip, label: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.clip, self.label = clip, label

    def clean(self) -> None:
        super().clean()
        if not (event := self.event() or self.breath()):
            return
        if not event.start < event.end <= self.clip.seconds + 0.01:
            raise forms.ValidationError(f"A mark must end after it starts, and by {self.clip.seconds:.1f} s.")
        if isinstance(event, Breath):
            return
        if self.label and self.label != MIXED and event.finding.family not in (Finding.NORMAL, family_of(self.label)):
            raise forms.ValidationError("This mark disagrees with the clip's label. Change it, or choose “No mark”.")

    def event(self) -> Event | None:
        given = self.cleaned_data
        if "start" in given and "end" in given and given.get("finding") in list(Finding):
            return Event(given["start"], given["end"], Finding(given["finding"]))
        return None

    def breath(self) -> Breath | None:
        given = self.cleaned_data
        if "start" in given and "end" in given and given.get("finding") in list(Phase):
            return Breath(given["start"], given["end"], Phase(given["finding"]))
        return None


EventFormSet = forms.formset_factory(EventForm, extra=2, max_num=100, validate_max=True)
