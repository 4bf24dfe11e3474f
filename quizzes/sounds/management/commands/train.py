from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError, CommandParser

from classifier.manifest import Manifest
from classifier.methods import names
from quizzes.common.commands import whole_number
from quizzes.sounds.management.training import TrainingCommand


class Command(TrainingCommand):
    help = "Train a model in five folds split by patient."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--out", type=Path, required=True, metavar="M", help="the model file to write")
        parser.add_argument(
            "--method",
            default=names.OWN,
            metavar="NAME",
            help="see `compare --list`; the default goes on where it was after a stop",
        )
        parser.add_argument("--steps", type=whole_number(1, 10**7), help="per fold; default: as the shipped model")

    def handle(self, *args: Any, data: Path, out: Path, method: str, **options: Any) -> None:
        names.check(method.partition(":")[0])
        self.check_writable(out, "model.safetensors", b'{"__metadata__":{"auscult"')
        fit = self._own if method.startswith(names.OWN) else self._published
        manifest = fit(data, out, method, options)
        patients = len(manifest.held_out)
        self.report(
            options,
            {"model": str(out), "version": manifest.version, "patients": patients, "training": manifest.training},
            f"Wrote {out}: version {manifest.version}, from {patients} patients. `auscult evaluate` scores it.",
        )

    def _own(self, data: Path, out: Path, method: str, options: dict[str, Any]) -> Manifest:
        if method != names.OWN or options["weights"]:
            raise CommandError(f"The {names.OWN} method takes --steps and --seed, and no other setting.")
        from classifier.training.recipe import Recipe
        from classifier.training.run import train

        recipe = Recipe(seed=options["seed"], steps=options["steps"] or Recipe.steps)
        with self.reading(data) as (found, progress):
            return train(found.sources, out, recipe, progress)

    def _published(self, data: Path, out: Path, text: str, options: dict[str, Any]) -> Manifest:
        if options["steps"]:
            raise CommandError(
                f"--steps is for the {names.OWN} method. Shorten a CNN as in --method mfcc-cnn:epochs=5."
            )
        from classifier.methods import catalogue, training
        from classifier.methods.windows import Windows

        name, method = catalogue.parse(text)
        windows = Windows(method, method.pretrained(options["weights"])).keep_in(settings.AUSCULT_CACHE)
        with self.reading(data) as (found, progress):
            sources = self.patients_of(found)
            return training.train(
                name, windows, sources, training.patient_folds(sources), out, options["seed"], progress
            )
