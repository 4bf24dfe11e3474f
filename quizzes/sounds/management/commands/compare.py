from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError, CommandParser

from classifier.files import write_atomically
from classifier.methods import names
from quizzes.common.commands import rounded, whole_number
from quizzes.sounds.management.training import TrainingCommand

WITHOUT_DOWNLOAD = ["mfcc-hmm", "mfcc-svm", "mfcc-cnn"]


class Command(TrainingCommand):
    help = "Run published methods beside the shipped model, on the same folds split by patient."
    data_required = False

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--list", action="store_true", help="name the methods, and stop")
        parser.add_argument(
            "--methods",
            nargs="+",
            metavar="NAME",
            help=f"with any settings, as in mfcc-cnn:kernel=5; default: {' '.join(WITHOUT_DOWNLOAD)}",
        )
        parser.add_argument("--sweep", action="store_true", help="add Kotb et al.'s sweep of mfcc-hmm")
        parser.add_argument("--random-split", action="store_true", help="also use each source's own random split")
        parser.add_argument(
            "--patients", type=whole_number(5, 10**7), metavar="N", help="a random N of them, for speed"
        )
        parser.add_argument("--out", type=Path, default=Path("comparison.html"), help="the report to write")

    def handle(self, *args: Any, data: Path | None, out: Path, **options: Any) -> None:
        if options["list"]:
            listed = [{"method": name, "description": words} for name, words in names.DESCRIPTIONS.items()]
            return self.report(options, listed, "\n".join(f"{one['method']:<22}{one['description']}" for one in listed))
        if not data:
            raise CommandError("Name the recordings with --data DIR, or ask for --list.")
        self.check_writable(out, "comparison.html", b"<!doctype html>")
        methods = [name for given in options["methods"] or [] for name in given.split(",") if name]
        for text in methods:
            names.check(text.partition(":")[0])

        from classifier.comparison import figures, running, writing
        from classifier.methods import kotb

        if options["sweep"]:
            methods += [f"mfcc-hmm:{name}={value}" for one in kotb.SWEEP for name, value in one.items()]
        with self.reading(data) as (found, progress):
            sources = running.sample(self.patients_of(found), options["patients"], options["seed"])
            bench = running.Bench(sources, found.digests, settings.AUSCULT_CACHE, options["seed"], progress)
            runs = bench.run(methods or WITHOUT_DOWNLOAD, options["weights"], random_split=options["random_split"])
        result = figures.figures_of(runs, sources)
        write_atomically(out, writing.as_html(result).encode())
        return self.report(options, rounded(result) | {"report": str(out)}, f"{writing.as_text(result)}\nWrote {out}.")
