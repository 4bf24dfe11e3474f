"""Collects the answers that a report stands on, in a fixed number of queries, and accounts for the rest."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np
from django.db.models import QuerySet, TextField
from django.db.models.fields.json import KeyTextTransform
from django.db.models.functions import Cast

from classifier.datasets import DATASETS
from classifier.datasets.base import Dataset
from classifier.findings import Origin
from quizzes.attempts.models import AIDS, Attempt, Question
from quizzes.people.models import Level
from quizzes.sounds.models import Prediction
from quizzes.stats.responses import LABELS, NONE, Array, Responses, coded, means, numbered

ABANDONED_AFTER = timedelta(days=1)
"""An attempt with no deadline is under way for this long, and then counts with the answers that it has."""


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

    @property
    def reasons(self) -> list[tuple[str, int]]:
        """For templates, where a Counter's `items` would be read as a count."""
        return self.left_out.most_common()


class _Attempt(NamedTuple):
    key: str
    learner: int
    level: str
    dataset: str
    day: date
    running: bool
    aids: list[str]


def _text(field: str) -> Cast:
    """An id as text, because making 100,000 UUID objects takes longer than the whole report."""
    return Cast(field, TextField())


def _firsts(attempts: QuerySet[Attempt], left_out: Counter[str]) -> list[_Attempt]:
    """Each learner's first attempt at each assessment, or their first quiz on each data set."""
    firsts: dict[Any, _Attempt] = {}
    fields = ("learner", "level", "dataset", "started_at", "finished_at", "deadline", "aids")
    rows = attempts.order_by("started_at").values_list(_text("pk"), _text("sitting__assessment"), *fields)
    for key, assessment, learner, level, dataset, started, finished, deadline, aids in rows:
        running = not finished and not Attempt(deadline=deadline or started + ABANDONED_AFTER).over
        one = _Attempt(key, learner, level, dataset, started.date(), running, aids)
        if firsts.setdefault((assessment or dataset, learner), one) is not one:
            left_out["not a learner's first"] += 1
    return list(firsts.values())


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
    firsts = _firsts(attempts, left_out)
    origins = [one.value for one in Origin if any(DATASETS[each.dataset].origin is one for each in firsts)]
    origin = origin or next(iter(origins), "")
    left_out.update(filter(None, reasons := [_reason_to_leave_out(one, origin, since, until) for one in firsts]))
    kept = [one for one, reason in zip(firsts, reasons, strict=True) if not reason]
    result = Gathered(None, origin, origins, left_out)

    aids = [aid for aid in AIDS if any(aid in one.aids for one in kept)]
    questions = Question.objects.filter(attempt__in=attempts, dropped=False).order_by()
    looks = [KeyTextTransform(aid, "answer__second_looks") for aid in aids]
    rows = list(
        questions.values_list(
            _text("attempt"), "clip", "prediction", "label", "answer__choice", "answer__output", *looks
        )
    )
    place = {one.key: number for number, one in enumerate(kept)}
    keys, clips, predictions, truths, choices, outputs, *aided = zip(*rows, strict=True) if rows else [()] * 6
    attempt, answer = np.array([place.get(key, NONE) for key in keys], np.intp), coded(choices)
    asked = np.bincount(attempt[attempt != NONE], minlength=len(kept))
    answered = np.bincount(attempt[(attempt != NONE) & (answer != NONE)], minlength=len(kept))
    enough = (2 * answered >= asked) & (answered > 0)
    left_out.update(["with under half of the questions answered"] * int((~enough).sum()))
    if not enough.any():
        return result

    # Someone who heard a clip in two assessments counts with their first hearing.
    use = np.flatnonzero((attempt != NONE) & (answer != NONE) & enough[attempt])
    use = use[np.argsort(attempt[use], kind="stable")]
    learner_ids, clip_ids = np.array([one.learner for one in kept])[attempt], np.array(clips)
    use = use[np.unique(learner_ids[use] * (clip_ids.max() + 1) + clip_ids[use], return_index=True)[1]]
    truth = coded(truths)
    graded = np.unique(clip_ids[use] * len(LABELS) + truth[use]) // len(LABELS)
    disputed = np.unique(graded[1:][np.diff(graded) == 0])
    use, result.disputed = use[~np.isin(clip_ids[use], disputed)], len(disputed)
    if not len(use):
        return result
    counted = [one for one, counts in zip(kept, enough, strict=True) if counts]
    _describe(result, counted)
    result.missing = int((asked - answered)[enough].sum())
    result.speaker_share = float((np.array(outputs, object)[use] == "speaker").mean())

    learners, learner = np.unique(learner_ids[use], return_inverse=True)
    clip_list, clip = np.unique(clip_ids[use], return_inverse=True)
    level_of = {one.learner: one.level for one in reversed(counted)}  # their earliest, so that nobody is in two groups
    result.names = {one.slug: one.name for one in Level.objects.all() if one.slug in level_of.values()}
    groups, result.learners = list(result.names), learners.tolist()
    ai, p_abnormal, patient = _opinions(result, questions, np.array(predictions)[use])
    result.data = Responses(
        groups=groups,
        clips=clip_list.tolist(),
        group=np.array([groups.index(level_of[one]) for one in result.learners])[learner],
        learner=learner,
        clip=clip,
        patient=patient,
        truth=truth[use],
        answer=answer[use],
        ai=ai,
        p_abnormal=p_abnormal,
        second_looks={aid: coded(said)[use] for aid, said in zip(aids, aided, strict=True)},
        pre_test=_accuracies(before, result.learners)[learner] if before else None,
    )
    return result


def _describe(result: Gathered, counted: list[_Attempt]) -> None:
    result.datasets = [DATASETS[key] for key in sorted({one.dataset for one in counted})]
    result.dates = counted[0].day, counted[-1].day


def _opinions(result: Gathered, questions: QuerySet[Question], used: Array) -> tuple[Array, Array, Array]:
    """For each answer: the AI's label, its probability of abnormal, and the patient."""
    wanted, which = np.unique(used, return_inverse=True)
    fields = (
        "label",
        "probabilities",
        "model_version",
        "heard_in_training",
        "clip",
        "clip__recording__dataset",
        "clip__recording__patient",
    )
    known = {
        pk: rest
        for pk, *rest in Prediction.objects.filter(pk__in=questions.values("prediction")).values_list("pk", *fields)
    }
    labels, probabilities, versions, heard, clips, datasets, patients = zip(
        *(known[pk] for pk in wanted.tolist()), strict=True
    )
    result.models, result.ai_heard = sorted(set(versions)), any(heard)
    # The manikin is one "patient", which would leave nothing to test; its clips count as their own.
    who = (
        (dataset, patient) if patient and result.origin == Origin.PATIENT else clip
        for clip, dataset, patient in zip(clips, datasets, patients, strict=True)
    )
    return coded(labels)[which], np.array([1 - one["normal"] for one in probabilities])[which], numbered(who)[0][which]


def _accuracies(earlier: Gathered, learners: list[int]) -> Array:
    scores = means(earlier.data.right, earlier.data.learner)[1] if earlier.data else np.empty(0)
    known = dict(zip(earlier.learners, scores, strict=True))
    return np.array([known.get(one, np.nan) for one in learners])
