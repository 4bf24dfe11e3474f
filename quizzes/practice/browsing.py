"""Filters for the library browser."""

from typing import Any

from django import forms
from django.db.models import QuerySet

from classifier.datasets import DATASETS
from classifier.datasets.base import AGE_BANDS
from classifier.findings import DETAILED, Finding, Origin, display
from quizzes.sounds import library
from quizzes.sounds.models import Clip

SOUNDS = (DETAILED[0], Finding.CRACKLES, *DETAILED[1:])


class FilterForm(forms.Form):
    sound = forms.ChoiceField(required=False, choices=[("", "Any"), *((str(one), display(one)) for one in SOUNDS)])
    site = forms.ChoiceField(required=False)
    age = forms.ChoiceField(required=False, choices=[("", "Any"), *((name, name) for name in AGE_BANDS)])
    origin = forms.ChoiceField(
        required=False, choices=[("", "Any"), *((one.value, one.capitalize()) for one in Origin)]
    )

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        sites = set(library.open_clips().values_list("recording__site", flat=True).distinct()) | {data.get("site", "")}
        self.fields["site"] = forms.ChoiceField(
            required=False, choices=[(one, one or "Any") for one in sorted(sites | {""})]
        )

    def clips(self) -> QuerySet[Clip]:
        """The clearest first."""
        if not self.is_valid():
            return Clip.objects.none()
        clips, wanted = library.open_clips(), self.cleaned_data
        if wanted["sound"]:
            clips = clips.filter(library.labelled(wanted["sound"]))
        if wanted["site"]:
            clips = clips.filter(recording__site=wanted["site"])
        if wanted["age"]:
            youngest, limit = AGE_BANDS[wanted["age"]]
            clips = clips.filter(recording__age__gte=youngest, recording__age__lt=limit)
        if wanted["origin"]:
            clips = clips.filter(
                recording__dataset__in=[key for key, one in DATASETS.items() if one.origin == wanted["origin"]]
            )
        return library.clearest(clips)
