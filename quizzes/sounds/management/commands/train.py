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
        parser.add_argument(
            "--keep-networks",
            type=Path,
            metavar="M",
            help="take this model's folds and networks, and train its readers",
        )
        parser.add_argument(
            "--encoders", type=Path, metavar="DIR", help="the published encoders; default: the shipped model's copy"
        )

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
        if method != names.OWN:
            raise CommandError(f"The {names.OWN} method takes no settings after its name. It has --steps and --seed.")
        from classifier.encoders.shared import Encoders
        from classifier.model import Model
        from classifier.training.recipe import Recipe, shaped_like
        from classifier.training.run import train

        if options["weights"]:
            raise CommandError(f"--weights is for the kim methods. The {names.OWN} method takes --encoders.")
        encoders = Encoders.published(options["encoders"]) if options["encoders"] else None
        start, recipe = None, Recipe()
        if earlier := options["keep_networks"]:
            if (manifest := Manifest.read(earlier)).method != names.OWN or manifest.knows_pseudonyms:
                raise CommandError(f"--keep-networks needs a model that `train` made by the {names.OWN} method.")
            start, recipe = Model(earlier, trainable=True), shaped_like(manifest.recipe).changed({"network_steps": 0})
        recipe = recipe.changed({"seed": options["seed"], "steps": options["steps"] or recipe.steps})
        with self.reading(data) as (found, progress):
            return train(found.sources, out, recipe, progress, skipped=found.skipped, start=start, encoders=encoders)

    def _published(self, data: Path, out: Path, text: str, options: dict[str, Any]) -> Manifest:
        if options["encoders"] or options["keep_networks"]:
            raise CommandError(f"--encoders and --keep-networks are for the {names.OWN} method.")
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
