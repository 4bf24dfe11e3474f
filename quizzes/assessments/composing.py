"""Makes an assessment, checks it, and publishes it."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from copy import copy
from uuid import uuid4

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from classifier.datasets import DATASETS
from classifier.datasets.base import Dataset
from classifier.evidence import Evidence
from classifier.findings import CLASSES
from classifier.limits import CLIP_SECONDS
from quizzes.assessments import protocol, selection
from quizzes.assessments.models import Assessment, Item
from quizzes.attempts import starting
from quizzes.attempts.models import Attempt, Question
from quizzes.common.errors import Conflict
from quizzes.panels.reference import references
from quizzes.people.models import User
from quizzes.sounds import difficulty, library
from quizzes.sounds.models import Clip

MAX_ITEMS = 200


class Shortfall(Conflict):
    """The clips kept for assessments cannot supply what was asked."""

    def __init__(self, lacks: Mapping[str, tuple[int, int]], short_clips: int) -> None:
        listed = "; ".join(f"{has} of the {wants} {label}" for label, (has, wants) in lacks.items())
        also = (
            f" Clips that are under {CLIP_SECONDS:.0f} s or thinly evidenced ({short_clips} here) are never drawn; "
            "you can pick them by ear."
        )
        super().__init__(
            "shortfall", f"These sounds can supply only {listed} that you asked for.{also * bool(short_clips)}"
        )


def usable(educator: User) -> QuerySet[Clip]:
    return (
        Clip.objects.curated_by(educator).filter(retired=False, label__in=CLASSES).exclude(evidence=Evidence.DISPUTED)
    )


def usable_in(assessment: Assessment, educator: User) -> QuerySet[Clip]:
    clips = usable(educator).filter(recording__dataset=assessment.dataset)
    return clips.filter(evidence=Evidence.CONFIRMED) if assessment.confirmed_only else clips


def datasets(educator: User) -> list[Dataset]:
    """The best for a test first, and last those that have clips only to pick by ear."""
    drawable = [one.dataset for one in library.collections(usable(educator))]
    keys = usable(educator).order_by("recording__dataset").values_list("recording__dataset", flat=True).distinct()
    return list(dict.fromkeys([*drawable, *(DATASETS[key] for key in keys)]))


def borrowed(items: QuerySet[Item]) -> str:
    """Such as "5 rhonchi": the clips that learners may have met in lessons or practice."""
    counts = Counter(
        label
        for label, _ in items.filter(clip__recording__reserved=False).values_list("label", "clip").order_by().distinct()
    )
    return ", ".join(f"{counts[label]} {label}" for label in CLASSES if counts[label])


@transaction.atomic
def create(
    *, assessment: Assessment, by: User, counts: Mapping[str, int], band: str, short: str, pair: bool
) -> list[Assessment]:
    """On a shortfall, `short` says to "borrow" from practice, take "fewer", do both ("auto"), or else refuse."""
    clips = library.gradable(usable_in(assessment, by))
    if assessment.confirmed_only and not clips.exists():
        raise Conflict("none_confirmed", f"No panel has confirmed a clip of {assessment.source.name} yet.")
    assessment.drawn_from = band or "any"
    practised = set(clips.filter(recording__reserved=False).values_list("pk", flat=True))
    pools = starting.pools(assessment.dataset, among=clips)
    for label, pool in pools.items():
        graded = [pool[index] for index in difficulty.in_band([one.difficulty for one in pool], band)] if band else pool
        pools[label] = [one for one in graded if short in ("borrow", "auto") or one.clip not in practised]
    tests = selection.select(pools, counts, pair=pair, borrowed=practised, rng=starting.RANDOM)
    supplied = {label: min(len(test[label]) for test in tests) for label in counts}
    lacks = {label: (supplied[label], count) for label, count in counts.items() if supplied[label] < count}
    if lacks and short not in ("fewer", "auto"):
        raise Shortfall(lacks, usable_in(assessment, by).exclude(pk__in=clips).count())
    made = [assessment]
    if pair:
        post = copy(assessment)
        post.id, post.title, post.opens_at, post.closes_at = uuid4(), f"{assessment.title[:88]}: post-test", None, None
        assessment.title, post.pre_test = f"{assessment.title[:88]}: pre-test", assessment
        made.append(post)
    for one, test in zip(made, tests, strict=True):
        one.save()
        for clip in Clip.objects.filter(
            pk__in=[each.clip for label in counts for each in test[label][: supplied[label]]]
        ):
            add(assessment=one, clip=clip, by_ear=False)
    return made


def _check_draft(assessment: Assessment) -> None:
    if Assessment.objects.select_for_update().get(pk=assessment.pk).published_at:
        raise Conflict("published", "It is published, so its clips are fixed. You can still drop one from the score.")


@transaction.atomic
def add(*, assessment: Assessment, clip: Clip, by_ear: bool = True) -> None:
    _check_draft(assessment)
    if assessment.items.count() >= MAX_ITEMS:
        raise Conflict("too_many", f"An assessment holds at most {MAX_ITEMS} clips.")
    if not clip.prediction:
        raise Conflict("not_ready", "This clip is still being prepared. Try again in a moment.")
    assessment.items.get_or_create(
        clip=clip, defaults={"label": clip.label, "prediction": clip.prediction, "by_ear": by_ear}
    )


@transaction.atomic
def remove(*, assessment: Assessment, clip: int) -> None:
    _check_draft(assessment)
    assessment.items.filter(clip=clip).delete()


def warnings(assessment: Assessment) -> list[str]:
    """Whatever could answer a question other than the ear."""
    clips = Clip.objects.filter(items__assessment=assessment).select_related("recording").defer("waveform")
    devices = defaultdict(list)
    for clip in clips:
        devices[clip.label].append(clip.recording.device)
    shares = [
        [used.count(device) / len(used) for used in devices.values()]
        for device in {one.recording.device for one in clips}
    ]
    missing = [label for label in CLASSES if label not in devices]
    found = []
    if listed := borrowed(assessment.items.all()):
        found.append(f"Learners may have met these in lessons or practice, with their labels: {listed}.")
    if disputed := [str(clip.pk) for clip in clips if clip.evidence == Evidence.DISPUTED]:
        advice = "Drop them from the score under Clips." if assessment.published_at else "Remove them."
        found.append(f"A panel disputes these clips: {', '.join(disputed)}. {advice}")
    if thin := [str(clip.pk) for clip in clips if clip.thin and clip.evidence != Evidence.DISPUTED]:
        found.append(f"The labels of these clips rest on thin evidence: {', '.join(thin)}.")
    if clips and missing:
        found.append(f"It has no {' or '.join(missing)}, though learners are offered all four answers.")
    if any(max(share) - min(share) > 0.4 for share in shares):
        found.append("The classes come from different stethoscopes, so timbre alone may give answers away.")
    if any(clip.seconds < CLIP_SECONDS for clip in clips):
        found.append(f"Some clips are under {CLIP_SECONDS:.0f} s, so their length may give them away.")
    twin = assessment.pre_test or getattr(assessment, "post_test", None)
    patients = {clip.recording.patient for clip in clips} - {""}
    if twin and twin.items.filter(clip__recording__patient__in=patients).exists():
        found.append("The pre-test and the post-test share a patient.")
    return found


@transaction.atomic
def publish(*, assessment: Assessment) -> None:
    """Fixes the clips, with the labels, their sources and the model's predictions as they are now."""
    _check_draft(assessment)
    items = list(assessment.items.select_related("clip"))
    if len(items) < 2:
        raise Conflict("too_few_clips", "Add at least two clips first.")
    if unfit := next((item for item in items if item.clip.retired or item.clip.label not in CLASSES), None):
        raise Conflict("unfit_clip", f"{unfit} has been retired or relabelled since it was chosen. Remove it first.")
    if disputed := next((item for item in items if item.clip.evidence == Evidence.DISPUTED), None):
        raise Conflict("disputed_clip", f"A panel has disputed {str(disputed).lower()} since it was chosen. Remove it.")
    if assessment.confirmed_only and (odd := next((i for i in items if i.clip.evidence != Evidence.CONFIRMED), None)):
        raise Conflict("unconfirmed_clip", f"{odd} is no longer confirmed by a panel. Remove it first.")
    if assessment.feedback == Attempt.Feedback.CLOSED and not assessment.closes_at:
        raise Conflict("no_closing", "Feedback waits for closing, so give it a closing time under Settings first.")
    protocol.check(assessment)
    clips = [item.clip_id for item in items]
    asked = Question.objects.filter(clip=OuterRef("pk")).exclude(attempt__kind__in=Attempt.SET_BY_EDUCATORS)
    open_ones = Clip.objects.filter(Q(recording__reserved=False) | Exists(asked), pk__in=clips)
    practised, sources = set(open_ones.values_list("pk", flat=True)), references(clips)
    for item in items:
        item.label, item.prediction_id = item.clip.label, item.clip.prediction_id or item.prediction_id
        item.in_practice, item.reference = item.clip_id in practised, sources[item.clip_id].as_dict()
    Item.objects.bulk_update(items, ["label", "prediction", "in_practice", "reference"])
    assessment.published_at = timezone.now()
    assessment.save(update_fields=["published_at"])
