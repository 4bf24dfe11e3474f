"""Which answers a report is about, as chosen in its address."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from django import forms
from django.db.models import F
from django.http import QueryDict

from classifier.findings import Origin
from quizzes.assessments import composing
from quizzes.assessments.models import Assessment, Item
from quizzes.assessments.sitting import attempts_at
from quizzes.attempts import results
from quizzes.attempts.models import Attempt
from quizzes.cohorts.models import Cohort
from quizzes.people.models import User
from quizzes.reports.gathering import Gathered, gather
from quizzes.reports.rivals import side_by_side
from quizzes.stats import study


@dataclass(frozen=True)
class Report:
    title: str
    simulated: bool
    """Whether the learners are."""
    gathered: Gathered
    figures: study.Figures | None
    assessments: list[Assessment]
    regraded: int
    """Clips whose label was changed, or that were dropped, after publishing."""
    models: list[study.Figures]
    pooling: str = ""
    borrowed: str = ""
    """The clips that learners could have met in practice, by class."""


def _between(given: dict[str, Any]) -> dict[str, Any]:
    bounds = {"started_at__date__gte": given["since"], "started_at__date__lte": given["until"]}
    return {lookup: day for lookup, day in bounds.items() if day}


class ReportForm(forms.Form):
    assessment = forms.ModelChoiceField(Assessment.objects.none(), required=False, widget=forms.HiddenInput)
    quizzes = forms.ChoiceField(choices=[("real", ""), ("simulated", "")], required=False, widget=forms.HiddenInput)
    cohort = forms.ModelMultipleChoiceField(Cohort.objects.none(), required=False, widget=forms.MultipleHiddenInput)
    since = forms.DateField(label="From (UTC)", required=False, widget=forms.DateInput({"type": "date"}))
    until = forms.DateField(label="To (UTC)", required=False, widget=forms.DateInput({"type": "date"}))
    origin = forms.ChoiceField(
        label="Sounds", required=False, choices=[("", "Most lifelike"), *((one.value, one.title()) for one in Origin)]
    )
    difference = forms.FloatField(
        label="Points to detect",
        required=False,
        min_value=0.5,
        max_value=100,
        widget=forms.NumberInput({"placeholder": 10}),
    )
    published = forms.BooleanField(label="Overlay the figures of Kim et al.", required=False)

    def __init__(self, data: QueryDict, educator: User) -> None:
        super().__init__(data)
        mine, fields = Cohort.objects.taught_by(educator), dict[str, Any](self.fields)
        fields["cohort"].queryset, fields["assessment"].queryset = mine, Assessment.objects.filter(cohort__in=mine)

    def clean(self) -> None:
        super().clean()
        if sum(bool(self.cleaned_data.get(name)) for name in ("assessment", "quizzes", "cohort")) != 1:
            raise forms.ValidationError("Choose one assessment or study, some cohorts, or the open quizzes.")

    def report(self) -> Report:
        given, before = self.cleaned_data, None
        if assessment := given["assessment"]:
            title, attempts = assessment.title, attempts_at(assessment)
            before = gather(attempts_at(assessment.pre_test)) if assessment.pre_test else None
        elif given["cohort"]:
            title = ", ".join(cohort.name for cohort in given["cohort"])
            attempts = Attempt.objects.filter(sitting__assessment__cohort__in=given["cohort"])
        else:
            title, attempts = "Open quizzes", results.finished_quizzes()
        simulated = given["quizzes"] == "simulated"
        filters = {name: given[name] for name in ("origin", "since", "until")}
        attempts = everyone = attempts.filter(learner__is_simulated=simulated)
        removed = 0
        if not given["quizzes"]:
            attempts = attempts.filter(sitting__assessment__cohort__seats__learner=F("learner"))
            removed = everyone.count() - attempts.count()
        gathered = gather(attempts, before=before, **filters)
        gathered.left_out += Counter({"by learners removed from the cohort": removed})
        difference = given["difference"] / 100 if given["difference"] else study.DEFAULT_DIFFERENCE
        figures = study.analyse(gathered.data, difference) if gathered.data else None
        sat = Assessment.objects.filter(sittings__attempt__in=attempts).distinct()
        regraded = Item.objects.filter(assessment__in=sat, regrades__isnull=False).distinct().count()
        models = side_by_side(assessment, gathered) if assessment else []
        pooling = results.pooling_note(attempts.filter(**_between(given))) if given["quizzes"] else ""
        borrowed = composing.borrowed(Item.objects.filter(assessment__in=sat, dropped=False))
        return Report(title, simulated, gathered, figures, list(sat), regraded, models, pooling, borrowed)
