import json
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser

from classifier.datasets.scanning import scan
from classifier.evaluation.text import describe
from quizzes.common.commands import ReportingCommand


class Command(ReportingCommand):
    help = "Score a model on each data set. Every patient is scored only by folds that never heard them."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--data", type=Path, required=True, metavar="DIR", help="a folder or zip of data sets")
        parser.add_argument("--model", type=Path, default=settings.AUSCULT_MODEL)

    def handle(self, *args: Any, data: Path, model: Path, **options: Any) -> None:
        from classifier.evaluation.report import evaluate
        from classifier.model import Model

        listener = Model(model)
        with self.progress() as progress, scan(data, progress) as found:
            self.warn_of(found.skipped)
            figures = evaluate(listener, found.sources, progress)
        rounded = json.loads(json.dumps(figures), parse_float=lambda text: round(float(text), 4))
        self.report(options, rounded, describe(figures))
