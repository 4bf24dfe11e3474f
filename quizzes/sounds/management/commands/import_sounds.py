from collections import Counter
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from classifier.datasets import manifests
from classifier.datasets.scanning import NeedsReview
from classifier.findings import Origin
from classifier.limits import MOST_PER_PATIENT
from quizzes.common.commands import TableCommand, whole_number
from quizzes.sounds import importing

SHOWN_FAULTS = 20


class Command(TableCommand):
    help = "Add a published data set, or your own recordings, from a folder, zip or 7z. Importing twice adds nothing."
    roles = tuple(manifests.ROLE_TITLES)

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("path", type=Path)
        origins = [origin.value for origin in Origin]
        parser.add_argument("--origin", choices=origins, default=origins[0], help="of your own recordings")
        parser.add_argument(
            "--per-patient",
            type=whole_number(0, 10**6),
            default=MOST_PER_PATIENT,
            metavar="N",
            help="the most recordings of one sound from a published set's patient; 0 takes all",
        )

    def handle(self, *args: Any, path: Path, origin: str, per_patient: int, **options: Any) -> None:
        self.migrate()
        with self.progress() as progress:
            own = importing.Own(Origin(origin), choices={"": self.choices(options)})
            try:
                outcome = importing.import_sounds(path, progress, own=own, per_patient=per_patient)
            except NeedsReview as unclear:
                raise CommandError(f"Nothing was imported. {unclear}{self.column_hint}") from unclear
            # Here and not in the worker, because the site need not be running.
            from quizzes.sounds.preparing import prepare_library

            problems = prepare_library(progress)
        faults = [f"{one.name}: {one.message}" for one in outcome.having("refused")] + problems
        left_out, known = Counter(one.message for one in outcome.having("left out")), len(outcome.having("known"))
        lines = [f"{one.name}: {line}" for one in outcome.manifests if one.reading for line in one.reading.lines()]
        lines += [outcome.summary(), *(f"Left out {count}: {reason}" for reason, count in left_out.items())]
        notes = faults + [f"{one.name}: {one.message}" for one in outcome.files if one.noted]
        lines += notes[:SHOWN_FAULTS] + ["--json lists the rest."] * (len(notes) > SHOWN_FAULTS)
        data = {"added": outcome.added.total(), "already_there": known, "left_out": left_out, "problems": faults}
        data["manifests"] = [one.as_dict() for one in outcome.manifests]
        data["files"] = [{"file": one.name, "outcome": one.outcome, "message": one.message} for one in outcome.files]
        self.report(options, data, "\n".join(lines))
        if not outcome.added and not known:
            raise CommandError(f"Nothing in {path} can go into the library.")
