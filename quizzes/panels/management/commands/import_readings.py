from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.db import transaction

from quizzes.common.commands import ReportingCommand
from quizzes.panels import exchange, lifecycle, readings_file, tally
from quizzes.panels.consensus import outcomes


class Command(ReportingCommand):
    help = "Import another school's panel readings. They change no label until they are trusted."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("file", type=Path)
        parser.add_argument("--trust", action="store_true", help="let them confirm, relabel and dispute clips at once")
        parser.add_argument("--dry-run", action="store_true", help="show what would happen, and write nothing")

    def handle(self, *args: Any, file: Path, trust: bool, dry_run: bool, **options: Any) -> None:
        self.migrate()
        found = exchange.match(readings_file.read(file.read_bytes()))
        with transaction.atomic():
            panel, new = exchange.store(found=found)
            counts = {kind: len(some) for kind, some in tally.by_kind(outcomes(panel.clips.all())).items()}
            if trust and not dry_run:
                lifecycle.apply(panel=panel, by=None)
            transaction.set_rollback(dry_run)
        data = {
            **found.file.about._asdict(),
            "id": None if dry_run and new else str(panel.pk),
            "new": new,
            "trusted": bool(panel.applied_at),
            "clips": len(found.clips),
            "outcomes": counts,
            "left_out": found.left_out,
            "notes": list(found.file.notes),
        }
        lines = [
            *found.file.notes,
            found.sentence,
            *(f"{tally.KINDS[kind]}: {count}" for kind, count in counts.items()),
        ]
        lines += ["The readers were simulated."] * panel.simulated
        lines += ["The clips were picked because the AI doubted them."] * panel.ai_doubted
        lines += ["These readings had been imported already."] * (not new)
        if dry_run:
            lines.append("Nothing was written.")
        elif panel.applied_at:
            lines.append("They are trusted. Past results are unchanged.")
        else:
            lines.append(
                "No label changes until the owner trusts them, under Library, Reading panels, or with --trust."
            )
        self.report(options, data, "\n".join(lines))
