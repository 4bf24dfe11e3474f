"""Which answers a report is about, as chosen in its address."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from django import forms
from django.db.models import Exists, F, OuterRef, QuerySet
from django.http import QueryDict

from classifier.findings import Origin
from quizzes.assessments import composing, protocol
from quizzes.assessments.models import Assessment, Item
from quizzes.assessments.sitting import attempts_at
from quizzes.attempts import results
from quizzes.attempts.models import Attempt
from quizzes.cohorts.models import Cohort, Seat
from quizzes.people.models import User
from quizzes.reports import flow, provenance
from quizzes.reports.gathering import Gathered, gather
from quizzes.reports.participants import Participants, groupings
from quizzes.reports.provenance import Provenance
from quizzes.reports.rivals import side_by_side
from quizzes.stats import study
from quizzes.studies.models import Design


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
    items: list[Item] = field(default_factory=list)
    provenance: Provenance = field(default_factory=Provenance)
    people: Participants | None = None
    grouped_by: str = "Training level"
    flow_rows: flow.Rows = field(default_factory=list)
    took_course: list[int] = field(default_factory=list)
    attempts: QuerySet[Attempt] | None = None


REMOVED = "by learners removed from the cohort"


def _between(given: dict[str, Any]) -> dict[str, Any]:
    bounds = {"started_at__date__gte": given["since"], "started_at__date__lte": given["until"]}
    return {lookup: day for lookup, day in bounds.items() if day}


class ReportForm(forms.Form):
    assessment = forms.ModelChoiceField(Assessment.objects.none(), required=False, widget=forms.HiddenInput)
    quizzes = forms.ChoiceField(choices=[("real", ""), ("simulated", "")], required=False, widget=forms.HiddenInput)
    cohort = forms.ModelMultipleChoiceField(Cohort.objects.none(), required=False, widget=forms.MultipleHiddenInput)
    by = forms.ChoiceField(label="Group by", required=False, choices=[("", "Training level")])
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
        self.design = self._design(mine)
        fields["by"].choices += groupings(self.design)
        if not groupings(self.design):
            fields["by"].widget = forms.HiddenInput()

    def _design(self, mine: QuerySet[Cohort]) -> Design:
        """That of the one study which the report is about, if there is one."""
        test, cohorts = self["assessment"].data, self["cohort"].data
        try:
            chosen = mine.filter(assessments=test) if test else mine.filter(pk__in=cohorts if len(cohorts) == 1 else [])
            return Design.objects.filter(cohort__in=chosen).first() or Design()
        except forms.ValidationError:  # the field itself will refuse an id that is none
            return Design()

    def clean(self) -> None:
        super().clean()
        if sum(bool(self.cleaned_data.get(name)) for name in ("assessment", "quizzes", "cohort")) != 1:
            raise forms.ValidationError("Choose one assessment or study, some cohorts, or the open quizzes.")
        if len(cohorts := self.cleaned_data.get("cohort", [])) > 1 and cohorts.filter(design__simulated=True):
            raise forms.ValidationError("A dry run has simulated participants, so it cannot share a report.")

    def _assessment(self) -> Assessment | None:
        """A randomised study is reported on by its last test, since pooling its two would hide the effect."""
        if self.design.intervention and not self.cleaned_data["assessment"]:
            return self.design.cohort.assessments.filter(post_test=None).first()
        return self.cleaned_data["assessment"]

    def _gather(self, assessment: Assessment | None) -> tuple[Gathered, QuerySet[Attempt], set[int] | None]:
        """Also the attempts, and the learners who have a seat."""
        given = self.cleaned_data
        filters = {name: given[name] for name in ("origin", "since", "until")}
        if given["quizzes"]:
            attempts = results.finished_quizzes().filter(learner__is_simulated=given["quizzes"] == "simulated")
            return gather(attempts, **filters), attempts, None
        cohorts = [assessment.cohort] if assessment else given["cohort"]
        everyone = (
            attempts_at(assessment) if assessment else Attempt.objects.filter(sitting__assessment__cohort__in=cohorts)
        )
        everyone = everyone.filter(learner__is_simulated=False)
        attempts = everyone.filter(sitting__assessment__cohort__seats__learner=F("learner"))
        before = gather(attempts_at(assessment.pre_test)) if assessment and assessment.pre_test else None
        gathered = gather(attempts, before=before, **filters)
        joined = set(
            Seat.objects.filter(cohort__in=cohorts, learner__isnull=False).order_by().values_list("learner", flat=True)
        )
        seat = Seat.objects.filter(cohort=OuterRef("sitting__assessment__cohort"), learner=OuterRef("learner"))
        removed = list(everyone.filter(~Exists(seat)).order_by().values_list("learner", flat=True))
        gathered.left_out += Counter({REMOVED: len(removed)})
        gathered.excluded |= dict.fromkeys(set(removed) - joined, "who were removed from the cohort")
        return gathered, attempts, joined

    def report(self) -> Report:
        given, assessment, people = self.cleaned_data, self._assessment(), Participants.of(self.design)
        gathered, attempts, joined = self._gather(assessment)
        title = assessment.title if assessment else ", ".join(map(str, given["cohort"])) or "Open quizzes"
        sat = (
            [assessment]
            if assessment
            else list(Assessment.objects.filter(cohort__in=given["cohort"], sittings__isnull=False).distinct())
        )
        report = Report(title, given["quizzes"] == "simulated" or self.design.simulated, gathered, None, sat, 0, [])
        if not gathered.data:
            return report
        if given["by"]:
            people.regroup(gathered, given["by"])
        rows, took_course = flow.plain(gathered, joined), []
        if assessment and self.design.intervention and not protocol.is_pre_test(assessment):
            people.add_arms(gathered)
            compared = _with_baseline(gathered)
            rows = flow.randomised(gathered, joined or (), people, compared)
            if self.design.intervention == Design.Intervention.COURSE and assessment.pre_test:
                took_course = people.took_course(assessment, compared)
        items = Item.objects.filter(assessment__in=sat)
        counted = items.filter(dropped=False, clip__in=gathered.data.clips).select_related("clip__recording")
        each_once = list({item.clip_id: item for item in counted.defer("clip__waveform")}.values())
        difference = given["difference"] / 100 if given["difference"] else study.DEFAULT_DIFFERENCE
        return replace(
            report,
            figures=study.analyse(gathered.data, difference),
            regraded=items.filter(regrades__isnull=False).distinct().count(),
            models=side_by_side(assessment, gathered) if assessment else [],
            pooling=results.pooling_note(attempts.filter(**_between(given))) if given["quizzes"] else "",
            borrowed=composing.borrowed(items.filter(dropped=False)),
            items=each_once,
            provenance=provenance.of_items(each_once, sat) if sat else provenance.of_quizzes(gathered.data.clips),
            people=people,
            grouped_by=dict(groupings(self.design)).get(given["by"], Report.grouped_by),
            flow_rows=rows,
            took_course=took_course,
            attempts=attempts,
        )


def _with_baseline(gathered: Gathered) -> list[int]:
    assert gathered.data
    if gathered.data.pre_test is None:
        return gathered.learners
    return [gathered.learners[one] for one in np.unique(gathered.data.learner[~np.isnan(gathered.data.pre_test)])]
