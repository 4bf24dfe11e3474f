"""Which educators see a cohort."""

from django.db import transaction

from quizzes.audit import log
from quizzes.cohorts.models import Cohort
from quizzes.common.errors import Conflict
from quizzes.people.models import User


@transaction.atomic
def add(*, cohort: Cohort, educator: User, by: User | None) -> None:
    if not cohort.educators.contains(educator):
        cohort.educators.add(educator)
        log.record(log.Kind.ROLE, "Added as an educator of the cohort.", by=by, about=educator, cohort=cohort)


@transaction.atomic
def remove(*, cohort: Cohort, educator: User, by: User) -> None:
    Cohort.objects.select_for_update().get(pk=cohort.pk)  # two colleagues may remove each other at once
    if educator.is_educator and not cohort.educators.filter(is_educator=True).exclude(pk=educator.pk).exists():
        raise Conflict("last_educator", f"{educator} is its only educator. Hand it over to someone, or archive it.")
    cohort.educators.remove(educator)
    log.record(log.Kind.ROLE, "Removed as an educator of the cohort.", by=by, about=educator, cohort=cohort)


@transaction.atomic
def transfer(*, cohort: Cohort, heir: User, by: User) -> None:
    """`heir` takes the place of `by`. Other colleagues stay."""
    add(cohort=cohort, educator=heir, by=by)
    if cohort.educators.contains(by):
        remove(cohort=cohort, educator=by, by=by)
