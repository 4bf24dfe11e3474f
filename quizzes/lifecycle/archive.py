"""Puts a cohort away, and brings it back. Nothing else about it changes, so restoring loses nothing."""

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from quizzes.audit import log
from quizzes.cohorts.models import Cohort
from quizzes.people.models import User


def archived_for(educator: User) -> QuerySet[Cohort]:
    return Cohort.objects.taught_by(educator).exclude(archived_at=None)


@transaction.atomic
def archive(*, cohort: Cohort, by: User) -> None:
    if Cohort.objects.filter(pk=cohort.pk, archived_at=None).update(archived_at=timezone.now()):
        log.record(log.Kind.COHORT, "Archived the cohort.", by=by, cohort=cohort)


@transaction.atomic
def restore(*, cohort: Cohort, by: User) -> None:
    if Cohort.objects.filter(pk=cohort.pk).exclude(archived_at=None).update(archived_at=None):
        log.record(log.Kind.COHORT, "Restored the cohort from the archive.", by=by, cohort=cohort)
