"""Deletes a cohort with its results, and says beforehand what goes."""

from django.db import transaction
from django.db.models import Exists, Model, OuterRef
from django.utils.text import camel_case_to_spaces

from quizzes.assessments.models import Assessment
from quizzes.attempts.models import Attempt
from quizzes.audit import log
from quizzes.cohorts.models import Cohort
from quizzes.common.errors import Conflict
from quizzes.lifecycle import dependants
from quizzes.people.models import GUEST, User

NOUNS = {
    "cohorts.Seat": ("learner's row", "learners' rows"),
    "assessments.Assessment": ("assessment", "assessments"),
    "attempts.Attempt": ("attempt", "attempts"),
    "attempts.Answer": ("answer", "answers"),
    "assessments.Regrade": ("regrade", "regrades"),
    "assessments.ExtraTime": ("grant of extra time", "grants of extra time"),
    "cases.Assignment": ("assignment of a case", "assignments of cases"),
    "course.Assignment": ("assignment of the course", "assignments of the course"),
    "studies.Participant": ("participant's arm and replies", "participants' arms and replies"),
    "opponents.Entry": ("other model's answers", "other models' answers"),
    "people.User": ("guest who has done nothing else here", "guests who have done nothing else here"),
}
"""In the order of the page. Any other model follows under its `verbose_name`."""
IMPLIED = {
    "cohorts.Cohort",
    "assessments.Item",
    "assessments.Sitting",
    "attempts.Question",
    "studies.Design",
}


def _guests(cohort: Cohort) -> list[int]:
    """Those who exist for this cohort alone."""
    guests = User.objects.filter(GUEST, seats__cohort=cohort)
    guests = guests.exclude(seats__cohort__in=Cohort.objects.exclude(pk=cohort.pk))
    for relation in dependants.relations_to(User):
        theirs = relation.related_model._base_manager.filter(**{relation.field.name: OuterRef("pk")})
        if relation.related_model is Attempt:
            theirs = theirs.exclude(sitting__assessment__cohort=cohort)
        guests = guests.exclude(Exists(theirs))
    return list(guests.values_list("pk", flat=True))


def _everything(cohort: Cohort) -> list[dependants.Rows]:
    # By their ids, since the rows that lead to them are deleted first.
    attempts = list(Attempt.objects.filter(sitting__assessment__cohort=cohort).values_list("pk", flat=True))
    roots: list[dependants.Rows] = [
        Attempt.objects.filter(pk__in=attempts),
        Cohort.objects.filter(pk=cohort.pk),
        User.objects.filter(pk__in=_guests(cohort)),
    ]
    return [rows for root in roots for rows in dependants.with_dependants(root)]


def _phrase(model: type[Model], count: int) -> str:
    meta = model._meta
    one, many = NOUNS.get(meta.label, (meta.verbose_name, meta.verbose_name_plural))
    unexplained = meta.label not in NOUNS and one == camel_case_to_spaces(model.__name__)
    return f"{count:,} {one if count == 1 else many}{f' ({meta.app_config.verbose_name})' * unexplained}"


def what_goes(cohort: Cohort) -> list[str]:
    """Such as "40 attempts"."""
    counts, order = dependants.count(_everything(cohort)), [*NOUNS]
    shown = [model for model in counts if model._meta.label not in IMPLIED and not model._meta.auto_created]
    shown.sort(key=lambda model: order.index(model._meta.label) if model._meta.label in order else len(order))
    return [_phrase(model, counts[model]) for model in shown]


@transaction.atomic
def delete_cohort(*, cohort: Cohort, by: User) -> None:
    if not Cohort.objects.select_for_update().filter(pk=cohort.pk).first():
        return
    unfinished = Attempt.objects.filter(sitting__assessment__cohort=cohort, finished_at=None)
    open_now = any(one.state == "open" for one in Assessment.objects.filter(cohort=cohort))
    if open_now and any(not attempt.over for attempt in unfinished):
        raise Conflict(
            "under_way", "Someone is in the middle of an open assessment. Close it, or archive the cohort, first."
        )
    gone = ", ".join(what_goes(cohort))
    log.record(log.Kind.COHORT, f"Deleted the cohort{f', with {gone}' * bool(gone)}.", by=by, cohort=cohort)
    dependants.delete(_everything(cohort))
