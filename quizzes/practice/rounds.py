"""Starts practice rounds: adaptive, of one difficulty, or advanced."""

from django.db.models import Count, QuerySet
from django.utils import timezone

from classifier.evidence import Evidence
from classifier.findings import CLASSES, DETAILED, Finding
from quizzes.attempts import drawing, starting
from quizzes.attempts.drawing import Candidate
from quizzes.attempts.models import Attempt, Question
from quizzes.common.errors import Conflict
from quizzes.people.models import User
from quizzes.practice import schedule
from quizzes.sounds import difficulty, library
from quizzes.sounds.models import Clip

Kind = Attempt.Kind
KINDS = (Kind.ADAPTIVE, Kind.CLEAR, Kind.TYPICAL, Kind.SUBTLE, Kind.ADVANCED)
LENGTH = 12
MIN_ADVANCED_CLIPS = 3
RECOMMENDED = {"student": Kind.CLEAR, "intern": Kind.CLEAR, "resident": Kind.TYPICAL, "fellow": Kind.SUBTLE}
"""Where each training level starts. In Kim et al., interns did no better than students."""


def own_attempts(learner: User) -> QuerySet[Attempt]:
    """Quizzes and practice on the four classes: advanced rounds ask another question, and assessments stay apart."""
    return learner.attempts.exclude(kind__in=(Kind.ADVANCED, *Attempt.SET_BY_EDUCATORS))


def history(learner: User) -> list[schedule.Trial]:
    """Oldest first."""
    answered = Question.objects.filter(attempt__in=own_attempts(learner), answer__isnull=False)
    answer = [f"answer__{field}" for field in ("choice", "answered_at", "repeated", "confidence", "seconds")]
    clip = ["clip", "clip__recording__dataset", "clip__recording__patient"]
    rows = answered.order_by("answer__answered_at").values_list("label", "attempt__options", *answer, *clip)
    lacking = {one.dataset.key: set(one.lacking) for one in library.collections()}
    trials = []
    for label, options, choice, at, repeated, confidence, seconds, pk, dataset, patient in rows:
        # A class that the data set lacks is no real option, and the question page says so.
        real = max(len(set(options) - lacking.get(dataset, set())), 2)
        heard = Candidate.of(pk, dataset, patient)
        trials.append(
            schedule.Trial(label, choice == label, heard, at, not repeated, confidence, seconds, choice, real)
        )
    return schedule.rested(trials)


def unheard(learner: User, dataset: str) -> int:
    """How many of a data set's clips of the four classes the learner has yet to answer."""
    heard = {one.clip for one in starting.heard_by(learner)}
    return sum(one.clip not in heard for pool in starting.pools(dataset).values() for one in pool)


def _advanced_clips() -> QuerySet[Clip]:
    return library.true_to_type(library.quiz_clips())


def advanced_options(dataset: str) -> list[str]:
    """Only what this data set has: a sound borrowed from another would be known by its timbre."""
    counts = dict(_advanced_clips().filter(recording__dataset=dataset).values_list("detail").annotate(Count("pk")))
    options = [str(label) for label in DETAILED if counts.get(label, 0) >= MIN_ADVANCED_CLIPS]
    return options if any(option not in CLASSES for option in options) else []


def start_round(*, learner: User, kind: str, dataset: str = "", length: int = LENGTH) -> Attempt:
    source = library.collection(dataset).dataset
    if kind == Kind.ADVANCED:
        if not (options := advanced_options(source.key)):
            raise Conflict("too_few_clips", f"{source.name} has no advanced sounds. Choose other sounds.")
        pools = starting.pools(source.key, options, "detail", _advanced_clips())
    else:
        pools = starting.pools(source.key)
    if kind in difficulty.BANDS:
        for label, pool in pools.items():
            pools[label] = [pool[index] for index in difficulty.in_band([one.difficulty for one in pool], kind)]
    if kind == Kind.SUBTLE:
        thin = library.full_length(library.open_clips()).filter(evidence=Evidence.THIN).exclude(label=Finding.NORMAL)
        for label, pool in starting.pools(source.key, among=thin).items():
            pools[label] += pool
    if kind == Kind.ADAPTIVE:
        clips = schedule.draw_round(pools, history(learner), length, timezone.now(), starting.RANDOM)
    else:
        clips = drawing.draw(pools, length, drawing.new_to(starting.heard_by(learner)), starting.RANDOM)
    return starting.begin(learner=learner, kind=kind, dataset=source.key, options=list(pools), clips=clips)
