"""Cases that educators write from library clips."""

from collections.abc import Iterable

from django.db import transaction
from django.db.models import QuerySet

from classifier.datasets import DATASETS
from quizzes.cases.models import Assignment, Case, Kind
from quizzes.cases.outlines import Outline
from quizzes.common.errors import Conflict
from quizzes.sounds import library
from quizzes.sounds.models import Clip


def outline_of(case: Case) -> Outline | None:
    """None while it has no sound, or one that learners may no longer hear: the answer might rest on that one."""
    placed = dict(case.placements.values_list("site", "clip"))
    datasets = dict(library.quiz_clips().filter(pk__in=placed.values()).values_list("pk", "recording__dataset"))
    if not placed or datasets.keys() != set(placed.values()):
        return None
    origin = DATASETS[next(iter(datasets.values()))].origin
    words = case.answer, case.others.splitlines(), case.explanation
    return Outline(case.key, Kind.WRITTEN, origin, case.title, case.history, placed, *words)


def outlines(cases: Iterable[Case]) -> list[Outline]:
    return [outline for case in cases if (outline := outline_of(case))]


def with_keys(keys: Iterable[str]) -> QuerySet[Case]:
    prefix = f"{Kind.WRITTEN}-"
    return Case.objects.filter(pk__in=[key.removeprefix(prefix) for key in keys if key.startswith(prefix)])


def fitting(case: Case, site: str) -> QuerySet[Clip]:
    """The clips that may go at a site: of the origin of the others, or timbre alone would single the site out."""
    other = case.placements.exclude(site=site).select_related("clip__recording").first()
    if not other:
        return library.quiz_clips()
    alike = [key for key, one in DATASETS.items() if one.origin == other.clip.recording.source.origin]
    return library.quiz_clips().filter(recording__dataset__in=alike)


def place(*, case: Case, site: str, clip_id: str) -> None:
    clip = fitting(case, site).filter(pk=clip_id).first() if clip_id.isdecimal() and len(clip_id) < 19 else None
    if not clip:
        raise Conflict("clip_unfit", "That clip is not open to learners, or is not of the origin of the case's others.")
    case.placements.update_or_create(site=site, defaults={"clip": clip})


@transaction.atomic
def delete(*, case: Case) -> None:
    """Learners keep their work on it."""
    Assignment.objects.filter(key=case.key).delete()
    case.delete()
