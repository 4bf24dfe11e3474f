"""Picks the clips of a new panel."""

from collections import Counter, defaultdict
from random import SystemRandom

from django.db.models import F, Q, TextChoices

from classifier.evidence import Evidence
from classifier.findings import CLASSES
from classifier.limits import CLIP_SECONDS
from quizzes.people.models import User
from quizzes.sounds.browsing import USES
from quizzes.sounds.models import Clip


class Pick(TextChoices):
    ASSESSMENTS = "assessments", "For assessments and studies"
    PRACTICE = "practice", "For quizzes and practice"
    UPLOADED = "uploaded", "My own uploads"
    THIN = "thin", "With thin evidence"
    REPORTED = "reported", "Reported by learners"
    DISPUTED = "disputed", "Disputed by an earlier panel"
    DOUBTED = "doubted", "Doubted by the AI"


def _condition(pick: str, educator: User) -> Q:
    conditions: dict[str, Q] = {
        Pick.ASSESSMENTS: Q(label__in=CLASSES, seconds__gte=CLIP_SECONDS, evidence__gt=Evidence.NO_BREATHS),
        Pick.PRACTICE: Q(recording__reserved=False, seconds__gte=CLIP_SECONDS),
        Pick.UPLOADED: Q(recording__owner=educator),
        Pick.DOUBTED: Q(label__in=CLASSES) & ~Q(prediction__label=F("label")),
    }
    return conditions.get(pick) or USES[pick]


def pick_clips(*, educator: User, dataset: str, pick: str, per_label: int) -> list[Clip]:
    """Up to `per_label` of each label at random, from as many patients as there can be.

    Clips that clinicians have yet to read come first. For assessments, clips from practice fill a class that is short.
    """
    offered = Clip.objects.curated_by(educator).filter(_condition(pick, educator), retired=False)
    clips = list(
        offered.filter(recording__dataset=dataset)
        .select_related("recording")
        .only("label", "detail", "events", "review", "recording__patient", "recording__reserved")
        .prefetch_related("edits")
    )
    SystemRandom().shuffle(clips)
    turns: Counter[tuple[object, ...]] = Counter()

    def order(clip: Clip) -> tuple[bool, bool, int]:
        borrowed = pick == Pick.ASSESSMENTS and not clip.recording.reserved
        read = bool(clip.review) and not clip.review["simulated"]
        turns[key := (clip.label, read, clip.recording.patient or clip.pk)] += 1
        return read, borrowed, turns[key]

    by_label = defaultdict(list)
    for clip in sorted(clips, key=order):
        by_label[clip.label].append(clip)
    return [clip for alike in by_label.values() for clip in alike[:per_label]]
