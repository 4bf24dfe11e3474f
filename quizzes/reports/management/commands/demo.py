from typing import Any

from django.core.management.base import CommandParser

from quizzes.common.commands import ReportingCommand
from quizzes.reports import demo
from quizzes.sounds import library


class Command(ReportingCommand):
    help = "Add 70 simulated learners who answer at Kim et al.'s rates, to try the reports."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--remove", action="store_true", help="remove them again")

    def handle(self, *args: Any, remove: bool, **options: Any) -> None:
        self.migrate()
        if remove:
            count = demo.remove()
            self.report(options, {"removed": count}, f"Removed {count} simulated learners.")
            return
        if not library.collections():
            from quizzes.sounds.filling import fill

            with self.progress() as progress:
                self.stderr.write(fill(progress), style_func=str)
        count = demo.add()
        self.report(options, {"added": count}, f"Added {count} simulated learners. Educators see them under Groups.")
