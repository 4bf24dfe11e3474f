"""What every command shares: plain errors, progress bars and JSON output."""

import json
import sys
from argparse import ArgumentTypeError
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError
from tqdm import tqdm

from classifier.datasets.base import Skipped
from classifier.errors import InputError
from classifier.progress import Progress
from classifier.tables import Choices, ColumnError
from quizzes.common import migrating, outages

MAX_WARNINGS = 20


class Command(BaseCommand):
    requires_system_checks: list[str] = []  # they import every page, which costs a second
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--no-color",
        "--force-color",
    }

    column_hint = ""

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except ColumnError as error:
            raise CommandError(f"{error}{self.column_hint}") from error
        except InputError as error:
            raise CommandError(error) from error
        except DatabaseError as error:
            raise CommandError(f"The database cannot be used: {error}") from error
        except OSError as error:
            if error.errno in outages.NO_SPACE:
                raise CommandError(
                    f"The disk is full ({error.strerror}). Free some space, and run this again."
                ) from error
            raise CommandError(f"{error.filename}: {error.strerror}." if error.filename else error) from error

    def migrate(self) -> None:
        if copy := migrating.migrate():
            self.stderr.write(f"The database was migrated. It is saved as it was in {copy}.", style_func=str)

    def say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()

    def warn_of(self, skipped: Sequence[Skipped]) -> None:
        faults = [one for one in skipped if one.fault]
        for one in faults[:MAX_WARNINGS]:
            self.stderr.write(f"Left out {one.path.name}: {one.reason}")
        if len(faults) > MAX_WARNINGS:
            self.stderr.write(f"Left out {len(faults)} files in all.")

    @contextmanager
    def progress(self) -> Iterator[Progress]:
        """One bar for each stage, on standard error."""
        bars: dict[str, tqdm] = {}
        told: set[str] = set()

        def show(stage: str, done: int, total: int) -> None:
            if not total:  # news, with nothing to count
                if stage not in told:
                    told.add(stage)
                    close()
                    self.stderr.write(stage, style_func=str)
                return
            if stage not in bars or bars[stage].total != total:
                close()
                interval = 0.1 if sys.stderr.isatty() else 5  # a log file keeps every frame
                layout = "{desc:<34}{percentage:3.0f}%|{bar:24}| {n}/{total} [{elapsed}<{remaining}]"
                bars[stage] = tqdm(desc=stage, total=total, initial=done, mininterval=interval, bar_format=layout)
            bars[stage].update(done - bars[stage].n)

        def close() -> None:
            while bars:
                bars.popitem()[1].close()

        try:
            yield show
        finally:
            close()


class ReportingCommand(Command):
    """Prints for people, or with --json for programs."""

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--json", action="store_true", help="print JSON alone on standard output")

    def report(self, options: dict[str, Any], data: Any, text: str) -> None:
        self.say(json.dumps(data, allow_nan=False) if options["json"] else text)


class TableCommand(ReportingCommand):
    """Reads a table, whose columns and encoding can be given where Auscult cannot work them out."""

    roles: Sequence[str] = ()

    @property
    def column_hint(self) -> str:  # type: ignore[override]
        return f" Name a column with --column ROLE=HEADER. The roles are: {', '.join(self.roles)}."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--column",
            action="append",
            type=_column,
            default=[],
            metavar="ROLE=HEADER",
            help=f"the column, by header or number, that holds one of: {', '.join(self.roles)}. ROLE= means none",
        )
        parser.add_argument("--encoding", default="", help="such as utf-8 or cp1250; by default it is worked out")

    def choices(self, options: dict[str, Any]) -> Choices:
        return Choices(dict(options["column"]), options["encoding"])


def _column(text: str) -> tuple[str, str]:
    role, sign, header = text.partition("=")
    if not sign:
        raise ArgumentTypeError(f"{text!r} is not ROLE=HEADER, as in email=Contact")
    return role.strip().lower().replace("-", "_"), header.strip()


def rounded(figures: Any) -> Any:
    return json.loads(json.dumps(figures), parse_float=lambda text: round(float(text), 5))


def whole_number(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or not low <= int(text) <= high:
            raise ArgumentTypeError(f"{text!r} is not a whole number from {low} to {high}")
        return int(text)

    return parse
