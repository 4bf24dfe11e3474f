import time
from collections.abc import Callable
from typing import Any

from django.core.management.base import CommandError, CommandParser

from classifier.evaluation.text import describe_comparison
from classifier.progress import Progress
from quizzes.common.commands import ReportingCommand, rounded, whole_number
from quizzes.jobs import queue
from quizzes.jobs.models import Job
from quizzes.retraining import lifecycle
from quizzes.retraining.models import Retraining
from quizzes.sounds import site_model

POLL_SECONDS = 1


class Command(ReportingCommand):
    help = "Retrain the AI on this site's library, and compare it with the one in use. After a stop, it goes on."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        choice = parser.add_mutually_exclusive_group()
        choice.add_argument("--steps", type=whole_number(1, 10**6), help="of training; more take longer")
        choice.add_argument("--list", action="store_true", help="show the retrained models and their files")
        choice.add_argument("--adopt", metavar="VERSION", help="bring a retrained model into use")
        choice.add_argument("--discard", metavar="VERSION", help="delete a retrained model")
        choice.add_argument("--go-back", action="store_true", help="return to the model that was in use before")

    def handle(self, *args: Any, adopt: str | None, discard: str | None, **options: Any) -> None:
        self.migrate()
        if discard is not None:
            lifecycle.discard(run=_named(discard))
        elif adopt is not None:
            self._finish(lifecycle.adopt(run=_named(adopt)), _predict)
        elif options["go_back"]:
            self._finish(lifecycle.go_back(), _predict)
        elif not options["list"]:
            return self._retrain(options)
        version = site_model.version_in_use()
        kept = [
            {"version": run.model.version, "started": run.created_at.isoformat(), "file": str(path)}
            for run in lifecycle.runs()
            if run.model and (path := site_model.path_of(run.model))
        ]
        lines = [f"{one['version']}  retrained {one['started'][:10]}  {one['file']}" for one in kept]
        return self.report(options, {"in_use": version, "models": kept}, "\n".join([f"In use: {version}", *lines]))

    def _retrain(self, options: dict[str, Any]) -> None:
        from quizzes.retraining.training import retrain

        started = lifecycle.start(steps=options["steps"])
        assert started.job
        self._finish(started.job, retrain)
        if not (run := lifecycle.runs().filter(pk=started.pk).first()):
            raise CommandError("The retraining was discarded before it finished.")
        lines = [describe_comparison(run.comparison), ""]
        lines += [f"Clips left out, {reason}: {count}" for reason, count in run.left_out.items()]
        lines.append(f"Nothing has changed yet. To use it: auscult retrain --adopt {run.comparison['new']}")
        self.report(options, rounded(run.comparison | {"left_out": run.left_out}), "\n".join(lines))

    def _finish(self, job: Job, work: Callable[[Job, Progress], str]) -> None:
        """Do the job here, or follow it if the site's worker has taken it."""
        with self.progress() as show:

            def shown_too(claimed: Job, record: Progress) -> str:
                def progress(stage: str, done: int, total: int) -> None:
                    record(stage, done, total)
                    show(stage, done, total)

                return work(claimed, progress)

            try:
                while True:
                    queue.run(str(job.pk), shown_too)
                    job.refresh_from_db()
                    if not job.active:
                        break
                    if job.total:
                        show(job.stage, job.done, job.total)
                    time.sleep(POLL_SECONDS)
                    queue.sweep()
            finally:
                queue.release(queue.worker_name, crashed=False)
        if job.state == Job.State.FAILED:
            raise CommandError(job.message)


def _named(version: str) -> Retraining:
    if not (run := lifecycle.runs().filter(model__version=version).first()):
        raise CommandError(f"No retrained model has the version {version!r}. `auscult retrain --list` shows them.")
    return run


def _predict(job: Job, progress: Progress) -> str:
    from quizzes.sounds.preparing import prepare_library

    return " ".join(prepare_library(progress)[:3])
