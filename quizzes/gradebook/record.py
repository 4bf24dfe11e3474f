"""What one learner has done in one cohort. Their own practice and their other cohorts are no part of it."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from classifier.datasets import DATASETS
from classifier.findings import CLASSES
from quizzes.assessments import grading
from quizzes.attempts.models import Question
from quizzes.attempts.results import Tally
from quizzes.cases import teaching, written
from quizzes.cases.models import Work
from quizzes.cohorts.models import Seat
from quizzes.course import standing as course_standing
from quizzes.course.models import Assignment

MIN_ANSWERS = 3
WEAK_BELOW = 0.7
"""A sound is called weak when it was heard at least `MIN_ANSWERS` times, and named rightly less often than this."""


@dataclass(frozen=True)
class Sound:
    label: str
    tally: Tally
    taken_for: str
    """The commonest wrong answer, if there was one."""

    @property
    def weak(self) -> bool:
        return self.tally.total >= MIN_ANSWERS and self.tally.right < WEAK_BELOW * self.tally.total


@dataclass(frozen=True)
class Record:
    standings: list[grading.Standing]
    sounds: dict[str, list[Sound]]
    """By origin, since patients' and simulated sounds never share a figure."""
    course: course_standing.Standing | None
    cases: list[tuple[str, Work | None]]


def _sounds(standings: list[grading.Standing]) -> dict[str, list[Sound]]:
    """From first attempts that are over, as in reports: a later one has heard the answers."""
    firsts = [row.attempts[0][0] for row in standings if row.attempts and row.attempts[0][0].over]
    answered = Question.objects.filter(attempt__in=firsts, dropped=False, answer__isnull=False)
    said: dict[str, dict[str, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
    for dataset, label, choice in answered.values_list("attempt__dataset", "label", "answer__choice"):
        said[DATASETS[dataset].origin.value][label][choice] += 1

    def sound(label: str, choices: Counter[str]) -> Sound:
        mistake = next((choice for choice, _ in choices.most_common() if choice != label), "")
        return Sound(label, Tally(choices[label], choices.total()), mistake)

    return {
        origin: [sound(label.value, said[origin][label]) for label in CLASSES if label in said[origin]]
        for origin in sorted(said)
    }


def _cases(seat: Seat) -> list[tuple[str, Work | None]]:
    """The first result since each was set, as on the cohort's page of cases."""
    assignments = list(seat.cohort.case_assignments.all())
    titles = {case.key: case.title for case in written.with_keys(one.key for one in assignments)} | teaching.TITLES
    works = Work.objects.filter(learner__seats=seat).order_by("finished_at")
    return [
        (titles[one.key], works.filter(key=one.key, finished_at__gte=one.set_at).first())
        for one in assignments
        if one.key in titles
    ]


def record_of(seat: Seat) -> Record:
    published, only = seat.cohort.assessments.exclude(published_at=None), Seat.objects.filter(pk=seat.pk)
    standings = [row for one in published for row in grading.standings(one, only)]
    course_is_set = Assignment.objects.filter(cohort=seat.cohort_id).exists()
    course = course_standing.of(seat.learner_id) if course_is_set else None
    return Record(standings, _sounds(standings), course, _cases(seat))
