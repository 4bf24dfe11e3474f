"""Which cases a learner may open, and which comes next."""

from dataclasses import dataclass
from datetime import datetime

from django.contrib.auth.models import AnonymousUser

from quizzes.cases import real, teaching, written
from quizzes.cases.models import Assignment, Kind, Work
from quizzes.cases.outlines import Outline
from quizzes.cohorts.models import Cohort
from quizzes.people.models import User

Learner = User | AnonymousUser | None
REAL_LEAD = 2
"""After this many real cases, teaching cases take turns with them: only those have a history and a whole chest."""


@dataclass(frozen=True)
class Entry:
    """A case, and where one learner stands with it."""

    outline: Outline
    running: Work | None
    done: Work | None
    cohort: str = ""

    @property
    def url(self) -> str:
        work = self.running or self.done
        return work.get_absolute_url() if work else self.outline.url


@dataclass(frozen=True)
class Shelf:
    assigned: list[Entry]
    real: list[Entry]
    teaching: list[Entry]

    @property
    def next(self) -> Entry | None:
        """What was begun, then what was set, then what is new."""
        ahead = sum(bool(one.done) for one in self.real) - sum(bool(one.done) for one in self.teaching)
        free = [*self.real, *self.teaching] if ahead < REAL_LEAD else [*self.teaching, *self.real]
        entries = [*self.assigned, *free]
        return next((one for one in entries if one.running), None) or next(
            (one for one in entries if not one.done), None
        )


def assignments_of(learner: Learner) -> list[Assignment]:
    if not isinstance(learner, User):
        return []
    return list(
        Assignment.objects.filter(cohort__seats__learner=learner, cohort__archived_at=None).select_related("cohort")
    )


def shelf_of(learner: Learner) -> Shelf:
    works = list(learner.case_works.prefetch_related("stops")) if isinstance(learner, User) else []

    def entry(outline: Outline, cohort: str = "", since: datetime | None = None) -> Entry:
        own = [work for work in reversed(works) if work.key == outline.key]
        done = (work for work in own if work.finished_at and (not since or work.finished_at >= since))
        return Entry(outline, next((work for work in own if not work.finished_at), None), next(done, None), cohort)

    assignments, taught = assignments_of(learner), teaching.outlines()
    known = {one.key: one for one in (*taught, *written.outlines(written.with_keys(one.key for one in assignments)))}
    assigned = [entry(known[one.key], one.cohort.name, one.set_at) for one in assignments if one.key in known]
    return Shelf(assigned, [entry(one) for one in real.outlines()], [entry(one) for one in taught])


def next_case_url(learner: Learner) -> str:
    """Empty when the library has no case that this learner has yet to finish."""
    entry = shelf_of(learner).next
    return entry.url if entry else ""


def find(key: str, learner: Learner) -> Outline | None:
    """An educator's case opens for its author, and for the learners and educators of cohorts that were set it."""
    outlines: list[Outline] = []
    if key.startswith(Kind.REAL):
        outlines = real.outlines()
    elif key.startswith(Kind.TEACHING):
        outlines = teaching.outlines()
    elif isinstance(learner, User):
        given, taught = Assignment.objects.filter(key=key), Cohort.objects.taught_by(learner)
        if given.filter(cohort__seats__learner=learner).exists() or given.filter(cohort__in=taught).exists():
            outlines = written.outlines(written.with_keys([key]))
        else:
            outlines = written.outlines(case for case in learner.written_cases.all() if case.key == key)
    return next((one for one in outlines if one.key == key), None)
