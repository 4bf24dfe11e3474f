from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser

from classifier.datasets.scanning import scan
from classifier.evaluation.text import describe
from classifier.findings import Origin
from classifier.listener import load_model
from quizzes.common.commands import ReportingCommand, rounded


class Command(ReportingCommand):
    help = "Score a model on each data set. Every patient is scored only by folds that never heard them."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--data", type=Path, required=True, metavar="DIR", help="a folder or zip of data sets")
        parser.add_argument("--model", type=Path, default=settings.AUSCULT_MODEL)

    def handle(self, *args: Any, data: Path, model: Path, **options: Any) -> None:
        from classifier.evaluation.report import evaluate

        listener = load_model(model, cache=settings.AUSCULT_CACHE)
        with self.progress() as progress, scan(data, progress, own_origin=Origin.PATIENT) as found:
            self.warn_of(found.skipped)
            figures = evaluate(listener, found.sources, progress)
        self.report(options, rounded(figures), describe(figures))
