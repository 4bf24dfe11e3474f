"""How much of each public set this site has, and the jobs that fetch more."""

from typing import NamedTuple

from django.conf import settings
from django.db.models import Count

from classifier.datasets import registry
from classifier.datasets.base import ADULTS
from classifier.downloads.catalogue import OFFERS, Offer
from quizzes.common.errors import Conflict
from quizzes.jobs import queue
from quizzes.jobs.models import Job
from quizzes.sounds import library
from quizzes.sounds.models import Recording


class SetState(NamedTuple):
    offer: Offer
    recordings: int
    """Of its data set, in the library."""
    whole: bool
    job: Job | None

    @property
    def interrupted(self) -> bool:
        return bool(self.job and self.job.state in (Job.State.FAILED, Job.State.CANCELLED))


def _is_whole(offer: Offer) -> bool:
    if offer.archives:
        folder = settings.AUSCULT_DATA_DIR / "downloads" / offer.dataset.key
        return all((folder / f"{name}.imported").exists() for name in offer.archives)
    digests = {audio.digest for _, audio in registry.starter_recordings()}
    return digests <= set(Recording.objects.filter(dataset=offer.dataset.key).values_list("digest", flat=True))


def states() -> list[SetState]:
    counts = dict(Recording.objects.values_list("dataset").annotate(Count("pk")))
    jobs = {job.subject: job for job in Job.objects.filter(task=library.FETCH).order_by("created_at")}
    return [
        SetState(offer, count, bool(count and offer.size) and _is_whole(offer), jobs.get(key))
        for key, offer in OFFERS.items()
        for count in [counts.get(offer.dataset.key, 0)]
    ]


def start(offer: Offer) -> Job:
    if settings.AUSCULT_OFFLINE:
        raise Conflict("offline", "AUSCULT_OFFLINE is set. Start the site without it to download recordings.")
    return queue.enqueue(library.FETCH, subject=offer.key)


def adult_rhonchi_offers() -> list[Offer]:
    """HF_Lung's two sizes, for a site that can fetch them, has no whole quiz on adults, and has not tried yet."""
    offers = [OFFERS["hf-lung"], OFFERS["hf-lung-all"]]
    tried = Job.objects.filter(task=library.FETCH, subject__in=[offer.key for offer in offers])
    if settings.AUSCULT_OFFLINE or tried.exists():
        return []
    return [] if any(one.complete and one.population == ADULTS for one in library.collections()) else offers
