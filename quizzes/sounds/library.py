"""What the library holds, and what work it still needs. Nothing here computes audio."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from django.conf import settings
from django.core.cache import cache
from django.db.models import BigIntegerField, Case, Count, F, Q, QuerySet, When

from classifier.datasets import DATASETS, SIMULATOR
from classifier.datasets.base import Dataset
from classifier.findings import CLASSES, Origin
from classifier.limits import CLIP_SECONDS
from quizzes.common.errors import Conflict
from quizzes.common.prepared import Given, Prepared
from quizzes.jobs import queue
from quizzes.jobs.models import ACTIVE, Job
from quizzes.sounds import site_model
from quizzes.sounds.models import Clip, Recording

FILL = "sounds.fill"
PREPARE = "sounds.prepare"
MIN_CLIPS_PER_CLASS = 5
EXAMPLES_SECONDS = 300


@dataclass(frozen=True)
class Collection:
    """The open clips of one data set. A quiz keeps to one, so that timbre cannot answer its questions."""

    dataset: Dataset
    counts: dict[str, int]
    """Clips of each of the four classes."""

    @property
    def size(self) -> int:
        return sum(self.counts.values())

    @property
    def lacking(self) -> list[str]:
        return [label for label, count in self.counts.items() if not count]

    @property
    def complete(self) -> bool:
        """Whether a quiz of the default length can have even classes."""
        return min(self.counts.values()) >= MIN_CLIPS_PER_CLASS


def open_clips() -> QuerySet[Clip]:
    """All that lessons, practice and quizzes may ever show."""
    return Clip.objects.filter(prediction__isnull=False, recording__reserved=False, retired=False).exclude(label="")


_EXAMPLE = Prepared(open_clips().filter(pk=Given("pk", BigIntegerField)).select_related("recording", "prediction"))


def quiz_clips() -> QuerySet[Clip]:
    """Short clips are left out: their length would tell them apart."""
    return open_clips().filter(seconds__gte=CLIP_SECONDS)


def collections() -> list[Collection]:
    """The default first: complete before incomplete, then patients before the manikin before the simulator."""
    counts: dict[str, dict[str, int]] = defaultdict(lambda: {finding.value: 0 for finding in CLASSES})
    clips = quiz_clips().filter(label__in=CLASSES)
    for dataset, label, count in clips.values_list("recording__dataset", "label").annotate(Count("pk")):
        counts[dataset][label] = count
    found = [Collection(DATASETS[key], by_label) for key, by_label in counts.items()]
    return sorted(found, key=lambda one: (not one.complete, list(Origin).index(one.dataset.origin), -one.size))


def collection(key: str = "") -> Collection:
    """The named data set's clips, or the default's."""
    found = collections()
    if not found:
        raise Conflict("library_empty", "The library has no clips yet. Try again when it has been filled.")
    for one in found:
        if key in ("", one.dataset.key):
            return one
    names = ", ".join(one.dataset.key for one in found)
    raise Conflict("unknown_dataset", f"The library has no clips from {key!r}. It has: {names}.")


def clearest(clips: QuerySet[Clip], *, first_from: str = "") -> QuerySet[Clip]:
    """The best examples first: of the data set `first_from`, then by origin, then the easiest."""
    order = sorted(DATASETS.values(), key=lambda one: (one.key != first_from, list(Origin).index(one.origin)))
    place = Case(*(When(recording__dataset=one.key, then=number) for number, one in enumerate(order)))
    return clips.select_related("recording", "prediction").order_by(place, F("prior") + F("shift"), "pk")


def example_of(label: str, dataset: str, *, besides: set[int]) -> Clip | None:
    """The clearest open clip. Every miss asks for one, so the ranking is kept; the clip itself is always checked."""
    key = f"examples/{dataset}/{label}"

    def best(ranked: Iterable[int]) -> Clip | None:
        return next((_EXAMPLE.first(pk=pk) for pk in ranked if pk not in besides), None)

    if (clip := best(cache.get(key, ()))) and label in (clip.label, clip.detail):
        return clip
    ranked = list(clearest(open_clips().filter(labelled(label)), first_from=dataset).values_list("pk", flat=True)[:100])
    cache.set(key, ranked, EXAMPLES_SECONDS)
    return best(ranked)


def labelled(label: str) -> Q:
    """Clips of a family, or of a finer label."""
    return Q(label=label) if label in CLASSES else Q(detail=label)


def unclipped() -> QuerySet[Recording]:
    return Recording.objects.filter(clip__isnull=True)


def unpredicted(model_version: str) -> QuerySet[Clip]:
    return Clip.objects.exclude(prediction__model_version=model_version)


def latest_job() -> Job | None:
    return Job.objects.filter(task__in=(FILL, PREPARE)).order_by("-created_at").first()


def catch_up() -> Job | None:
    """Queue what is due at a start: filling an empty library, or predicting with a new model."""
    version = site_model.version_in_use()
    newly_named = settings.AUSCULT_SOUNDS and not Recording.objects.exclude(dataset=SIMULATOR.key).exists()
    if newly_named or not any(one.complete for one in collections()):
        return queue.enqueue(FILL)
    if Job.objects.filter(task=FILL, state__in=ACTIVE).exists():
        return None  # it has been resumed, and the site can run meanwhile
    if unclipped().exists() or unpredicted(version).exists():
        return queue.enqueue(PREPARE)
    return None
