"""Filters for lists of clips."""

from typing import Any

from django import forms
from django.db.models import Q, QuerySet

from classifier.datasets import DATASETS
from classifier.datasets.base import AGE_BANDS
from classifier.evidence import WELL_EVIDENCED, Evidence
from classifier.findings import DETAILED, Finding, Origin, display
from quizzes.sounds import library
from quizzes.sounds.models import Clip, Problem

SOUNDS = (DETAILED[0], Finding.CRACKLES, *DETAILED[1:])
USES = {
    "practice": Q(recording__reserved=False, retired=False),
    "assessments": Q(recording__reserved=True, retired=False),
    "uploaded": Q(recording__dataset__startswith="own-"),
    "unlabelled": Q(label=""),
    "reported": Q(pk__in=Problem.objects.filter(open=True).values("clip")),
    "thin": Q(evidence__lt=WELL_EVIDENCED) & ~Q(evidence=Evidence.DISPUTED),
    "confirmed": Q(evidence=Evidence.CONFIRMED),
    "disputed": Q(evidence=Evidence.DISPUTED),
    "retired": Q(retired=True),
}


class FilterForm(forms.Form):
    sound = forms.ChoiceField(required=False, choices=[("", "Any"), *((str(one), display(one)) for one in SOUNDS)])
    site = forms.ChoiceField(required=False)
    age = forms.ChoiceField(required=False, choices=[("", "Any"), *((name, name) for name in AGE_BANDS)])
    origin = forms.ChoiceField(
        required=False, choices=[("", "Any"), *((one.value, one.capitalize()) for one in Origin)]
    )
    use = forms.ChoiceField(required=False, choices=[("", "Any"), *((name, name.capitalize()) for name in USES)])

    def __init__(self, data: Any, among: QuerySet[Clip], *, curating: bool = False) -> None:
        super().__init__(data)
        self.among = among
        sites = {"", data.get("site", ""), *among.values_list("recording__site", flat=True).distinct()}
        self.fields["site"] = forms.ChoiceField(required=False, choices=[(one, one or "Any") for one in sorted(sites)])
        if not curating:
            del self.fields["use"]

    def clips(self) -> QuerySet[Clip]:
        """The clearest first."""
        if not self.is_valid():
            return Clip.objects.none()
        clips, wanted = self.among, self.cleaned_data
        if wanted.get("use"):
            clips = clips.filter(USES[wanted["use"]])
        if wanted["sound"]:
            clips = clips.filter(library.labelled(wanted["sound"]))
        if wanted["site"]:
            clips = clips.filter(recording__site=wanted["site"])
        if wanted["age"]:
            youngest, limit = AGE_BANDS[wanted["age"]]
            clips = clips.filter(recording__age__gte=youngest, recording__age__lt=limit)
        if wanted.get("origin"):
            clips = clips.filter(
                recording__dataset__in=[key for key, one in DATASETS.items() if one.origin == wanted["origin"]]
            )
        return library.clearest(clips)
