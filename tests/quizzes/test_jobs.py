import errno

import pytest
from django.core.files.base import ContentFile

from quizzes.common.storage import DiskStorage
from quizzes.jobs import queue
from quizzes.jobs.models import Job

pytestmark = pytest.mark.django_db


@pytest.fixture
def sent(monkeypatch):
    jobs = []
    monkeypatch.setattr(queue, "_send", lambda job: jobs.append(job.pk) or True)
    return jobs


def test_a_silent_workers_job_is_sent_again_until_it_has_ended_three_workers(sent, clock):
    job = queue.enqueue("task")

    def die(job, progress):
        raise SystemExit

    for tries in range(1, queue.MAX_TRIES + 1):
        with pytest.raises(SystemExit):
            queue.run(job.pk, die)
        queue.sweep()
        assert len(sent) == tries - 1  # its lease still holds
        clock(seconds=21)
        queue.sweep()
    job.refresh_from_db()
    assert (job.state, len(sent)) == ("failed", 2)
    assert "stopped 3 times" in job.message


def test_a_worker_that_lost_its_job_does_not_end_it(sent):
    job = queue.enqueue("task")
    queue.run(job.pk, lambda job, progress: Job.objects.update(worker="another") and "Done.")
    assert Job.objects.get().state == "running"


def test_a_full_disk_is_named(sent):
    def work(job, progress):
        raise OSError(errno.ENOSPC, "No space left on device")

    queue.run(queue.enqueue("task").pk, work)
    assert "disk is full" in Job.objects.get().message


def test_a_write_that_runs_out_of_space_leaves_no_file(tmp_path):
    class Endless(ContentFile):
        def chunks(self, chunk_size=None):
            yield b"half"
            raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(OSError, match="No space"):
        DiskStorage(tmp_path).save("clip.wav", Endless(b""))
    assert not list(tmp_path.iterdir())
