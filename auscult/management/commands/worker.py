from typing import Any

from django.core.management.base import CommandParser

from auscult import worker
from quizzes.common.commands import Command as BaseCommand
from quizzes.common.commands import whole_number


class Command(BaseCommand):
    help = "Run background jobs. `serve` starts one of these itself; any number can share a broker."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--threads", type=whole_number(1, 64), default=4, help="jobs at once")

    def handle(self, *args: Any, threads: int, **options: Any) -> None:
        self.say("The worker is running (Ctrl-C stops it).")
        worker.work(threads=threads)
