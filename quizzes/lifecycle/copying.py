"""Copies what a cohort was set to a new cohort: its assessments, its cases and the course.

Learners and results stay behind, and so do the rows of other apps, such as a link to last year's course in an LMS.
"""

from dataclasses import dataclass, field
from typing import Any

from django.db import models, transaction

from classifier.findings import CLASSES
from quizzes.assessments.models import Assessment, Item
from quizzes.audit import log
from quizzes.cohorts.models import Cohort
from quizzes.course.models import Assignment
from quizzes.people.models import User


@dataclass
class Copy:
    cohort: Cohort
    notes: list[str] = field(default_factory=list)
    """What differs from the original, for the educator to read."""


def _settings_of(row: models.Model) -> dict[str, Any]:
    """Every field but its dates and whatever must be unique, so that a new setting is copied without being named."""
    return {
        column.attname: getattr(row, column.attname)
        for column in row._meta.concrete_fields
        if not (column.unique or isinstance(column, models.DateField))
    }


def _copy_items(original: Assessment, draft: Assessment) -> list[str]:
    """A draft takes its labels from the library, so last year's regrades are reported and not carried over."""
    left_out: dict[str, list[int]] = {"a regrade took out of the score": [], "have been retired or relabelled": []}
    dropped, unfit = left_out.values()
    relabelled = []
    for item in original.items.select_related("clip").defer("clip__waveform"):
        clip = item.clip
        if item.dropped or clip.retired or clip.label not in CLASSES:
            (dropped if item.dropped else unfit).append(clip.pk)
            continue
        current = {"label": clip.label, "prediction_id": clip.prediction_id or item.prediction_id}
        Item.objects.create(**_settings_of(item) | current | {"assessment_id": draft.pk})
        if clip.label != item.label:
            relabelled.append(f"clip {clip.pk} counted as {item.label}, and is {clip.label} in the library")
    notes = [
        f"“{draft}” leaves out clips that {why}: {', '.join(map(str, clips))}."
        for why, clips in left_out.items()
        if clips
    ]
    if relabelled:
        notes.append(f"In “{draft}”, {'; '.join(relabelled)}. The copy follows the library.")
    return notes


@transaction.atomic
def copy_assessment(*, original: Assessment, into: Cohort) -> list[str]:
    """One draft, in a cohort that exists already. Returns what differs from the original."""
    return _copy_items(original, Assessment.objects.create(**_settings_of(original) | {"cohort_id": into.pk}))


@transaction.atomic
def copy_cohort(*, cohort: Cohort, name: str, with_colleagues: bool, by: User) -> Copy:
    """Assessments become drafts with no dates."""
    copy = Copy(Cohort(**_settings_of(cohort) | {"name": name}))
    if cohort.joining == Cohort.Joining.CLOSED:  # which would shut out the whole of the new year
        copy.cohort.joining = Cohort.Joining.ROSTER
        copy.notes.append("The original is closed to new people. The copy admits those on its roster.")
    copy.cohort.save()
    copy.cohort.educators.add(by, *(cohort.educators.filter(is_educator=True) if with_colleagues else ()))

    originals = list(cohort.assessments.all())
    drafts = {
        one.pk: Assessment.objects.create(**_settings_of(one) | {"cohort_id": copy.cohort.pk}) for one in originals
    }
    for original in originals:
        draft = drafts[original.pk]
        copy.notes += _copy_items(original, draft)
        if original.pre_test_id:
            draft.pre_test = drafts.get(original.pre_test_id)
            draft.save(update_fields=["pre_test"])

    for assignment in cohort.case_assignments.all():
        copy.cohort.case_assignments.create(key=assignment.key)
    if Assignment.objects.filter(cohort=cohort).exists():
        Assignment.objects.create(cohort=copy.cohort)
    educators = ", ".join(map(str, copy.cohort.educators.all()))
    log.record(log.Kind.COHORT, f"Copied from “{cohort}”, for {educators}.", by=by, cohort=copy.cohort)
    return copy
