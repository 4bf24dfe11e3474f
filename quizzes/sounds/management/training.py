"""What `train` and `compare` share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.core.management.base import CommandError, CommandParser

from classifier.datasets.base import Source
from classifier.datasets.scanning import Scan, scan
from classifier.files import write_atomically
from classifier.findings import Origin
from classifier.progress import Progress
from quizzes.common.commands import ReportingCommand, whole_number


class TrainingCommand(ReportingCommand):
    data_required = True

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--data", type=Path, required=self.data_required, metavar="DIR", help="a folder or zip of recordings"
        )
        parser.add_argument("--seed", type=whole_number(0, 2**32 - 1), default=0)
        parser.add_argument("--weights", type=Path, metavar="FILE", help="for kim methods: the extractor's weights")

    def check_writable(self, out: Path, example: str, mark: bytes) -> None:
        """Before the work, and not an hour into it. Only an earlier result, known by its `mark`, is replaced."""
        if out.is_dir():
            raise CommandError(f"{out} is a folder. Name the file to write, such as {out / example}.")
        if out.is_file() and out.stat().st_size:
            with out.open("rb") as file:
                if mark not in file.read(64):
                    raise CommandError(f"{out} exists, and is another kind of file. Name a new one.")
        trial = out.with_name(f".{out.name}.trial")
        write_atomically(trial, b"")
        trial.unlink()

    @contextmanager
    def reading(self, data: Path) -> Iterator[tuple[Scan, Progress]]:
        with self.progress() as progress, scan(data, progress, own_origin=Origin.PATIENT) as found:
            self.warn_of(found.skipped)
            yield found, progress

    def patients_of(self, found: Scan) -> list[Source]:
        from classifier.methods.training import usable

        sources = usable(found.sources)
        if unnamed := len(set(sources) - set(found.sources)):
            self.stderr.write(
                f"\n{unnamed} recordings name no patient, so each counts as one. If some share a patient, "
                "the figures flatter: add a manifest with the columns file, label and patient."
            )
        return sources
