from celery import shared_task

from classifier.errors import ModelError
from classifier.listener import load_model
from classifier.progress import Progress, tracked
from quizzes.common.storage import local_copy
from quizzes.jobs import queue
from quizzes.jobs.models import Job
from quizzes.opponents.entering import ANSWER
from quizzes.opponents.models import Entry


def _answer(job: Job, progress: Progress) -> str:
    from quizzes.sounds import preparing  # loads librosa, which the web process must not

    row = Entry.objects.filter(pk=job.subject)
    if not (entry := row.first()):  # withdrawn meanwhile
        return ""
    with local_copy(entry.opponent.file) as path:
        try:
            model = load_model(path)
        except ModelError as error:
            raise ModelError(str(error).replace(str(path), "The model file")) from error
    answers, heard = {}, False
    for item in tracked(entry.assessment.items.select_related("clip__recording"), "Listening", progress):
        verdict = preparing.verdict_on(item.clip, preparing.sound_of(item.clip.recording), model)
        answers[str(item.clip_id)] = {"label": verdict.label.value, "p_abnormal": verdict.p_abnormal}
        heard |= preparing.may_have_heard(model, item.clip.recording)
    row.update(answers=answers, heard_in_training=heard)
    return ""


@shared_task(name=ANSWER)
def answer(job_id: str) -> None:
    queue.run(job_id, _answer)
