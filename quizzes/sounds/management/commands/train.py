from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from classifier.datasets.scanning import scan
from quizzes.common.commands import ReportingCommand, whole_number


class Command(ReportingCommand):
    help = "Train a model in five folds split by patient. After a stop, the same command goes on where it was."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--data", type=Path, required=True, metavar="DIR", help="a folder or zip of data sets")
        parser.add_argument("--out", type=Path, required=True, metavar="M", help="the model file to write")
        parser.add_argument("--method", choices=["auscult"], default="auscult")
        parser.add_argument("--steps", type=whole_number(1, 10**7), help="per fold; default: as the shipped model")
        parser.add_argument("--seed", type=whole_number(0, 2**32 - 1))

    def handle(self, *args: Any, data: Path, out: Path, **options: Any) -> None:
        from classifier.training.recipe import Recipe
        from classifier.training.run import train

        recipe = Recipe(**{name: options[name] for name in ("steps", "seed") if options[name] is not None})
        with self.progress() as progress, scan(data, progress) as found:
            self.warn_of(found.skipped)
            manifest = train(found.sources, out, recipe, progress)
        patients = len(manifest.held_out)
        self.report(
            options,
            {"model": str(out), "version": manifest.version, "patients": patients, "training": manifest.training},
            f"Wrote {out}: version {manifest.version}, from {patients} patients. `auscult evaluate` scores it.",
        )
