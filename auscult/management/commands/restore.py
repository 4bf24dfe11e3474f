from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from auscult.backups import restoring
from quizzes.common.commands import ReportingCommand


class Command(ReportingCommand):
    help = "Fill this site from a backup, of either kind of database. Stop the site and its workers first."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--overwrite", action="store_true", help="replace what is here, after backing it up")

    def handle(self, *args: Any, file: Path, overwrite: bool, **options: Any) -> None:
        with self.progress() as progress:
            contents, notes = restoring.restore(file, progress, overwrite=overwrite)
        rows = sum(contents.rows.values())
        text = f"Restored {rows} rows and {len(contents.media)} media files, as of {contents.created}."
        self.report(options, {"rows": rows, "media": len(contents.media), "notes": notes}, "\n".join([text, *notes]))
