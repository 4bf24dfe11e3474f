from collections import Counter
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from classifier.findings import Origin
from quizzes.common.commands import ReportingCommand
from quizzes.sounds import importing

SHOWN_FAULTS = 20


class Command(ReportingCommand):
    help = "Add a published data set, or your own recordings, from a folder or zip. Importing twice adds nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("path", type=Path)
        origins = [origin.value for origin in Origin]
        parser.add_argument("--origin", choices=origins, default=origins[0], help="of your own recordings")

    def handle(self, *args: Any, path: Path, origin: str, **options: Any) -> None:
        self.migrate()
        with self.progress() as progress:
            outcome = importing.import_sounds(path, progress, own=importing.Own(Origin(origin)))
            # Here and not in the worker, because the site need not be running.
            from quizzes.sounds.preparing import prepare_library

            problems = prepare_library(progress)
        faults = [f"{one.name}: {one.message}" for one in outcome.having("refused")] + problems
        left_out, known = Counter(one.message for one in outcome.having("left out")), len(outcome.having("known"))
        lines = [outcome.summary(), *(f"Left out {count}: {reason}" for reason, count in left_out.items())]
        lines += faults[:SHOWN_FAULTS] + ["--json lists the rest."] * (len(faults) > SHOWN_FAULTS)
        data = {"added": outcome.added.total(), "already_there": known, "left_out": left_out, "problems": faults}
        self.report(options, data, "\n".join(lines))
        if not outcome.added and not known:
            raise CommandError(f"Nothing in {path} can go into the library.")
