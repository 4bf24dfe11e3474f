"""Starting a case, naming its sounds, and concluding."""

import random

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from classifier.findings import DETAILED, family_of
from quizzes.cases.models import Stop, Work
from quizzes.cases.outlines import Outline
from quizzes.common.errors import Conflict
from quizzes.people.models import User
from quizzes.practice import chest
from quizzes.sounds import library

CHOICES = list(dict.fromkeys(family_of(label) for label in DETAILED))
"""The same at every site of every case, so that they give nothing away."""


@transaction.atomic
def start(*, outline: Outline, learner: User) -> Work:
    """Or returns the work on it that was left unfinished."""
    # This also keeps a guest from lapsing, and makes a second tap on the button wait for the first.
    User.objects.filter(pk=learner.pk).update(seen_at=timezone.now())
    if running := learner.case_works.filter(key=outline.key, finished_at=None).last():
        return running
    clips = library.open_clips().in_bulk(outline.clips.values())
    if clips.keys() != set(outline.clips.values()):
        raise Conflict("case_changed", "One of this case's sounds has just been withdrawn. Choose another case.")
    options = [outline.answer, *outline.others]
    words = {name: getattr(outline, name) for name in ("key", "kind", "origin", "title", "history", "explanation")}
    work = learner.case_works.create(answer=outline.answer, options=random.sample(options, len(options)), **words)
    order: list[chest.Place | None] = [*chest.PLACES.values()]
    for number, site in enumerate(sorted(outline.clips, key=lambda site: order.index(chest.place_of(site))), 1):
        clip = clips[outline.clips[site]]
        work.stops.create(number=number, site=site, clip=clip, label=clip.label, detail=clip.detail or clip.label)
    return work


def audible() -> QuerySet[Stop]:
    """Asked at every use, since a clip may be retired or kept for assessments after a work began."""
    return Stop.objects.filter(clip__in=library.open_clips()).select_related("clip__recording", "clip__prediction")


def name_sound(*, stop: Stop, choice: str) -> Stop:
    """The first answer stands, so that sending it again is harmless."""
    Stop.objects.filter(pk=stop.pk, choice="").update(choice=choice)
    stop.refresh_from_db(fields=["choice"])
    return stop


def conclude(*, work: Work, conclusion: str) -> None:
    if conclusion not in work.options:
        raise Conflict("no_conclusion", "Choose one of the answers.")
    if not work.finished_at and audible().filter(work=work, choice="").exists():
        raise Conflict("sites_left", "Name the sound at every site first.")
    Work.objects.filter(pk=work.pk, finished_at=None).update(conclusion=conclusion, finished_at=timezone.now())
