from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from auscult.backups import saving
from quizzes.common.commands import ReportingCommand


class Command(ReportingCommand):
    help = "Write the database, the media and the secret key to one file. The site can stay up meanwhile."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        with self.progress() as progress:
            contents, file = saving.save(file, progress)
        rows = sum(contents.rows.values())
        self.report(
            options,
            {"file": str(file), "rows": rows, "media": len(contents.media), "missing": contents.missing},
            f"Wrote {file}: {rows} rows and {len(contents.media)} media files. It holds personal data; keep it safe.",
        )
        if lost := contents.missing:
            raise CommandError(f"The backup is incomplete: {len(lost)} media files are missing, such as {lost[0]}.")
