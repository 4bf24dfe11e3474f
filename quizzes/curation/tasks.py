from celery import shared_task

from classifier.datasets.unpacking import Limits
from classifier.findings import Origin
from classifier.progress import Progress
from classifier.tables import Choices
from quizzes.common.storage import local_copy
from quizzes.curation import batches
from quizzes.curation.models import Batch
from quizzes.jobs import queue
from quizzes.jobs.models import Job
from quizzes.sounds.models import Clip


def _import(job: Job, progress: Progress) -> str:
    from classifier.datasets.scanning import NeedsReview
    from quizzes.sounds import importing, preparing  # they load torch, which the web process must not

    batch = Batch.objects.get(pk=job.subject)
    if not batch.archive:  # done before a restart
        return ""
    # The wrapper around what was sent counts against the limits too.
    limits = Limits(
        batches.LIMITS.files + batches.MAX_SENT_FILES, batches.LIMITS.unpacked_bytes + batches.MAX_SENT_BYTES
    )
    choices = {name: Choices(**chosen) for name, chosen in batch.choices.items()}
    own = importing.Own(Origin(batch.origin), batch.owner, batch.device, batch.reserved, choices, batch.in_review)
    try:
        with local_copy(batch.archive) as path:
            outcome = importing.import_sounds(path, progress, own=own, limits=limits, called="the upload")
    except NeedsReview as review:
        batch.manifests, batch.in_review = [one.as_dict() for one in review.manifests], True
        batch.save(update_fields=["manifests", "in_review"])
        return "Nothing is imported yet. Check how the manifest is read."
    problems = preparing.prepare_library(progress)
    visible = Clip.objects.curated_by(batch.owner) if batch.owner else Clip.objects.none()
    clips = dict(visible.values_list("recording__digest", "pk"))
    batch.results = [
        {"file": one.name, "outcome": one.outcome, "message": one.message, "clip": clips.get(one.digest)}
        for one in outcome.files
    ]
    batch.manifests, batch.in_review = [one.as_dict() for one in outcome.manifests], False
    # The results first: a stop between the two then costs only a stray file.
    sent, batch.archive = batch.archive, ""
    batch.save()
    sent.storage.delete(str(sent.name))
    return " ".join([outcome.summary(), *problems[:1]])


@shared_task(name=batches.IMPORT)
def import_batch(job_id: str) -> None:
    queue.run(job_id, _import)
