"""Collects the answers that a report stands on, in a fixed number of queries, and accounts for the rest."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Case, Q, QuerySet, When
from django.utils import timezone

from classifier.datasets import DATASETS
from classifier.datasets.base import Dataset
from classifier.findings import Origin
from quizzes.attempts.models import AIDS, GRACE, Attempt
from quizzes.people.models import Level
from quizzes.reports import careless, packed_answers
from quizzes.reports.careless import Careless
from quizzes.reports.packed_answers import as_text
from quizzes.sounds.models import Prediction
from quizzes.stats.agreement import crosstab
from quizzes.stats.responses import NONE, Array, Responses, coded, firsts, means, numbered, renumbered

ABANDONED_AFTER = timedelta(days=1)
"""An attempt with no deadline is under way for this long, and then counts with the answers that it has."""
HALF_ANSWERED = "with under half of the questions answered"
MOSTLY_CARELESS = "with too many unplayed or too fast answers"


@dataclass
class Gathered:
    data: Responses | None
    origin: str
    origins: list[str]
    """Every origin that has attempts. They never mix, since the AI's figures on each mean something else."""
    left_out: Counter[str]
    names: dict[str, str] = field(default_factory=dict)
    datasets: list[Dataset] = field(default_factory=list)
    models: list[str] = field(default_factory=list)
    ai_heard: bool = False
    learners: list[int] = field(default_factory=list)
    dates: tuple[date, date] | None = None
    missing: int = 0
    disputed: int = 0
    """Clips left out because they were graded under two labels."""
    speaker_share: float = 0
    careless: Careless = field(default_factory=Careless)
    levels: list[str] = field(default_factory=list)
    """Of `learners`, however the report groups them."""
    excluded: dict[int, str] = field(default_factory=dict)
    """Each learner who began and has no answer that counts, with the reason."""

    @property
    def reasons(self) -> list[tuple[str, int]]:
        """For templates, where a Counter's `items` would be read as a count."""
        return self.left_out.most_common()


class _Attempt(NamedTuple):
    key: str
    assessment: str | None
    learner: int
    level: str
    dataset: str
    day: date
    running: bool
    aids: str
    """As JSON."""


def _first_attempts(attempts: QuerySet[Attempt], left_out: Counter[str]) -> list[_Attempt]:
    """Each learner's first attempt at each assessment, or their first quiz on each data set."""
    found: dict[Any, _Attempt] = {}
    now = timezone.now()
    in_time = Q(deadline__gte=now - GRACE) | Q(deadline=None, started_at__gte=now - GRACE - ABANDONED_AFTER)
    running = Case(When(in_time, finished_at=None, then=1), default=0)
    # Times and lists come as text too. The database gives its times in UTC.
    texts = map(as_text, ("pk", "sitting__assessment", "started_at", "aids"))
    rows = attempts.order_by("started_at").values_list(*texts, "learner", "level", "dataset", running)
    for key, assessment, started, aids, learner, level, dataset, under_way in rows:
        one = _Attempt(key, assessment, learner, level, dataset, date.fromisoformat(started[:10]), under_way, aids)
        if found.setdefault((assessment or dataset, learner), one) is not one:
            left_out["not a learner's first"] += 1
    return list(found.values())


def _reason_to_leave_out(one: _Attempt, origin: str, since: date | None, until: date | None) -> str:
    if DATASETS[one.dataset].origin != origin:
        return "on sounds of another origin"
    if not (since or one.day) <= one.day <= (until or one.day):
        return "outside the dates"
    return "still under way" if one.running else ""


def gather(
    attempts: QuerySet[Attempt],
    *,
    origin: str = "",
    since: date | None = None,
    until: date | None = None,
    before: Gathered | None = None,
) -> Gathered:
    """`before` is the pre-test, where there is one."""
    left_out = Counter[str]()
    begun = _first_attempts(attempts, left_out)
    sources = {DATASETS[key].origin for key in {one.dataset for one in begun}}
    origins = [one.value for one in Origin if one in sources]
    result = Gathered(None, origin or next(iter(origins), ""), origins, left_out)
    kept = _sift(result, begun, [_reason_to_leave_out(one, result.origin, since, until) for one in begun])

    aids = [aid for aid in AIDS if any(f'"{aid}"' in listed for listed in {one.aids for one in kept})]
    asked = packed_answers.read(attempts, {one.key: number for number, one in enumerate(kept)}, aids)
    ruled_out, result.careless = careless.flag(asked, [one.assessment for one in kept])
    given = asked.answer != NONE
    total, answered, careful = (
        np.bincount(asked.attempt[rows], minlength=len(kept)) for rows in (slice(None), given, given & ~ruled_out)
    )
    enough = (2 * careful >= total) & (careful > 0)
    too_few = np.where((2 * answered >= total) & (answered > 0), MOSTLY_CARELESS, HALF_ANSWERED)
    counted = _sift(result, kept, np.where(enough, "", too_few).tolist())
    if not counted:
        return result

    opinions = _opinions(result.origin, asked.prediction)
    learner_ids = np.array([one.learner for one in kept])[asked.attempt]
    use = np.flatnonzero(given & ~ruled_out & enough[asked.attempt])
    use, result.disputed = _comparable(use, learner_ids, opinions.clip[opinions.of_question], asked.truth)
    learners, learner = renumbered(learner_ids[use])
    result.learners = learners.tolist()
    result.excluded |= dict.fromkeys((one.learner for one in counted), "with no clip that counts")
    for one in result.learners:
        del result.excluded[one]
    if not len(use):
        return result

    result.datasets = [DATASETS[key] for key in sorted({one.dataset for one in counted})]
    result.dates = counted[0].day, counted[-1].day
    result.missing = int((total - answered)[enough].sum())
    result.speaker_share = float(asked.on_speaker[use].mean())
    level_of = {one.learner: one.level for one in reversed(counted)}  # their earliest, so that nobody is in two groups
    result.levels = [level_of[one] for one in result.learners]
    result.names = dict(Level.objects.filter(slug__in=set(result.levels)).values_list("slug", "name"))
    groups, opinion = list(result.names), opinions.of_question[use]
    used = renumbered(opinion)[0]
    result.models, result.ai_heard = sorted(set(opinions.version[used].tolist())), bool(opinions.heard[used].any())
    clips, clip = renumbered(opinions.clip[opinion])
    result.data = Responses(
        groups=groups,
        clips=clips.tolist(),
        group=np.array([groups.index(one) for one in result.levels])[learner],
        learner=learner,
        clip=clip,
        patient=renumbered(opinions.patient[opinion])[1],
        truth=asked.truth[use],
        answer=asked.answer[use],
        ai=opinions.label[opinion],
        p_abnormal=opinions.p_abnormal[opinion],
        second_looks={aid: said[use] for aid, said in asked.second_looks.items()},
        pre_test=_accuracies(before, result.learners)[learner] if before else None,
    )
    return result


def _sift(result: Gathered, attempts: list[_Attempt], reasons: list[str]) -> list[_Attempt]:
    """Those with no reason to be left out. The others are counted."""
    result.left_out.update(filter(None, reasons))
    result.excluded |= {one.learner: reason for one, reason in zip(attempts, reasons, strict=True) if reason}
    return [one for one, reason in zip(attempts, reasons, strict=True) if not reason]


def _comparable(use: Array, learner: Array, clip: Array, truth: Array) -> tuple[Array, int]:
    """Without later hearings of a clip, or clips that were graded under two labels, and how many of those there are."""
    clips, place = renumbered(clip[use])
    first = firsts(renumbered(renumbered(learner[use])[1] * len(clips) + place)[1])
    use, place = use[first], place[first]
    two_labels = (crosstab(place, truth[use], len(clips)) > 0).sum(axis=1) > 1
    return use[~two_labels[place]], int(two_labels.sum())


class _Opinions(NamedTuple):
    of_question: Array
    """For each question, a place in the others, which have one entry for each prediction."""
    clip: Array
    patient: Array
    label: Array
    p_abnormal: Array
    version: Array
    heard: Array


def _opinions(origin: str, predictions: Array) -> _Opinions:
    wanted, of_question = renumbered(predictions)
    recording = ("clip__recording__dataset", "clip__recording__patient")
    rows = Prediction.objects.filter(pk__in=wanted.tolist()).order_by("pk")
    clips, labels, probabilities, versions, heard, datasets, patients = zip(
        *rows.values_list("clip", "label", "probabilities", "model_version", "heard_in_training", *recording),
        strict=True,
    )
    # The manikin is one "patient", which would leave nothing to test; its clips count as their own.
    who = (
        (dataset, patient) if patient and origin == Origin.PATIENT else clip
        for clip, dataset, patient in zip(clips, datasets, patients, strict=True)
    )
    p_abnormal = np.array([1 - one["normal"] for one in probabilities])
    return _Opinions(
        of_question, np.array(clips), numbered(who)[0], coded(labels), p_abnormal, np.array(versions), np.array(heard)
    )


def _accuracies(earlier: Gathered, learners: list[int]) -> Array:
    scores = means(earlier.data.right, earlier.data.learner)[1] if earlier.data else np.empty(0)
    known = dict(zip(earlier.learners, scores, strict=True))
    return np.array([known.get(one, np.nan) for one in learners])
