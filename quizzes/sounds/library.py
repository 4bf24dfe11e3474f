"""What the library holds, and what work it still needs. Nothing here computes audio."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from django.conf import settings
from django.db.models import Case, Count, F, Q, QuerySet, When

from classifier.datasets import DATASETS, SIMULATOR
from classifier.datasets.base import ADULT_AGE, ADULTS, Dataset
from classifier.evidence import WELL_EVIDENCED, Evidence
from classifier.findings import CLASSES, MIXED, Origin
from classifier.limits import CLIP_SECONDS
from quizzes.common.errors import Conflict
from quizzes.jobs import queue
from quizzes.jobs.models import ACTIVE, Job
from quizzes.sounds import site_model
from quizzes.sounds.models import Clip, Recording
from quizzes.sounds.simulated_plan import simulated_due

FILL = "sounds.fill"
FETCH = "sounds.fetch"
PREPARE = "sounds.prepare"
MIN_CLIPS_PER_CLASS = 5
MOSTLY = 0.9


@dataclass(frozen=True)
class Collection:
    """The clips of one data set that a quiz can draw. A quiz keeps to one, so that timbre gives no answer away."""

    dataset: Dataset
    counts: dict[str, int]
    """Well-evidenced clips of each of the four classes."""
    adults: int = 0
    """How many of them are known to be of adults."""

    @property
    def population(self) -> str:
        return self.dataset.population or (ADULTS if self.adults >= MOSTLY * self.size else "")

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
    ready = Clip.objects.filter(prediction__isnull=False, recording__reserved=False, retired=False)
    return ready.exclude(label="").exclude(evidence=Evidence.DISPUTED)


def is_open(clip: Clip) -> bool:
    """Whether it is among `open_clips`, for one that is already loaded."""
    return bool(clip.prediction_id and clip.label) and not (clip.recording.reserved or clip.retired or clip.disputed)


def full_length(clips: QuerySet[Clip]) -> QuerySet[Clip]:
    """Those that can be asked about. A short clip's length would tell it apart."""
    return clips.filter(seconds__gte=CLIP_SECONDS, evidence__gte=Evidence.THIN)


def gradable(clips: QuerySet[Clip]) -> QuerySet[Clip]:
    """Those whose label can bear a grade. A set that is offered as adults leaves out its few children."""
    adult_sets = [key for key, one in DATASETS.items() if one.population == ADULTS]
    children = Q(recording__dataset__in=adult_sets, recording__age__lt=ADULT_AGE)
    return full_length(clips).filter(evidence__gte=WELL_EVIDENCED).exclude(children)


def quiz_clips() -> QuerySet[Clip]:
    return gradable(open_clips())


def collections(among: QuerySet[Clip] | None = None) -> list[Collection]:
    """By default of the open clips. The best first: with all four classes, then patients, then adults."""
    counts: dict[str, dict[str, int]] = defaultdict(lambda: {finding.value: 0 for finding in CLASSES})
    adults: Counter[str] = Counter()
    clips = (quiz_clips() if among is None else gradable(among)).filter(label__in=CLASSES)
    grown = Count("pk", filter=Q(recording__age__gte=ADULT_AGE))
    for dataset, label, count, of_age in clips.values_list("recording__dataset", "label").annotate(
        Count("pk"), grown=grown
    ):
        counts[dataset][label] = count
        adults[dataset] += of_age
    found = [Collection(DATASETS[key], by_label, adults[key]) for key, by_label in counts.items()]
    return sorted(
        found,
        key=lambda one: (not one.complete, list(Origin).index(one.dataset.origin), one.population != ADULTS, -one.size),
    )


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
    """The best examples first: of the data set `first_from`, then by origin, then the plainest."""
    order = sorted(DATASETS.values(), key=lambda one: (one.key != first_from, list(Origin).index(one.origin)))
    place = Case(*(When(recording__dataset=one.key, then=number) for number, one in enumerate(order)))
    return clips.select_related("recording", "prediction").order_by(
        place, Case(When(evidence__gte=WELL_EVIDENCED, then=0), default=1), "-textbook", F("prior") + F("shift"), "pk"
    )


def true_to_type(clips: QuerySet[Clip]) -> QuerySet[Clip]:
    """Without stridor and the other rarer sounds that do not measure as their lessons say."""
    return clips.filter(Q(label__in=(*CLASSES, MIXED)) | Q(textbook=True))


def labelled(label: str) -> Q:
    """Clips of a family, or of a finer label."""
    return Q(label=label) if label in CLASSES else Q(detail=label)


def unclipped() -> QuerySet[Recording]:
    return Recording.objects.filter(clip__isnull=True)


def unpredicted(model_version: str) -> QuerySet[Clip]:
    return Clip.objects.exclude(prediction__model_version=model_version)


def latest_job() -> Job | None:
    return Job.objects.filter(task__in=(FILL, PREPARE)).order_by("-created_at").first()


def filling() -> Job | None:
    return Job.objects.filter(task=FILL, state__in=ACTIVE).first()


def catch_up() -> Job | None:
    """Queue what is due at a start: filling an empty library, or bringing clips and predictions up to date."""
    version = site_model.version_in_use()
    outdated = Clip.objects.filter(outdated=True).exists()
    # The folder also has the details that an earlier release did not keep.
    unread = settings.AUSCULT_SOUNDS and (outdated or not Recording.objects.exclude(dataset=SIMULATOR.key).exists())
    if unread or not any(one.complete for one in collections()):
        return queue.enqueue(FILL)
    if filling():
        return None  # it has been resumed, and the site can run meanwhile
    if outdated or unclipped().exists() or unpredicted(version).exists() or simulated_due():
        return queue.enqueue(PREPARE)
    return None
