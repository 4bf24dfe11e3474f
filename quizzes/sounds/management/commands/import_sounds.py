from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from quizzes.common.commands import ReportingCommand
from quizzes.sounds import importing

SHOWN_FAULTS = 20


class Command(ReportingCommand):
    help = "Add SPRSound, KAUH or HLS-CMDS to the library from a folder or zip. Importing twice adds nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("path", type=Path)

    def handle(self, *args: Any, path: Path, **options: Any) -> None:
        self.migrate()
        with self.progress() as progress:
            outcome = importing.import_sounds(path, progress)
            # Here and not in the worker, because the site need not be running.
            from quizzes.sounds.preparing import prepare_library

            problems = prepare_library(progress)
        faults = [f"{one.path.name}: {one.reason}" for one in outcome.faults] + problems
        lines = [outcome.summary(), *(f"Left out {count}: {reason}" for reason, count in outcome.left_out.items())]
        lines += faults[:SHOWN_FAULTS] + ["--json lists the rest."] * (len(faults) > SHOWN_FAULTS)
        data = {
            "added": outcome.added.total(),
            "already_there": outcome.already_there,
            "left_out": outcome.left_out,
            "problems": faults,
        }
        self.report(options, data, "\n".join(lines))
        if not outcome.added and not outcome.already_there:
            raise CommandError(f"Nothing in {path} can go into the library.")
