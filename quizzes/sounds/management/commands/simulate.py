import random
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from classifier.findings import Finding
from classifier.loudness import playable
from classifier.simulator import FINDINGS, simulate
from quizzes.common.commands import ReportingCommand, whole_number

MAX_SEED = 2**32 - 1


class Command(ReportingCommand):
    help = "Write one simulated clip as a WAV file."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        names = [finding.value for finding in FINDINGS]
        parser.add_argument(
            "finding", type=lambda text: text.lower().replace("-", "_").replace(" ", "_"), choices=names
        )
        parser.add_argument("out", type=Path, metavar="OUT.wav")
        parser.add_argument("--seed", type=whole_number(0, MAX_SEED), help="the same seed gives the same sound")

    def handle(self, *args: Any, finding: str, out: Path, seed: int | None, **options: Any) -> None:
        if out.suffix.lower() != ".wav":
            raise CommandError(f"{out} must end in .wav, the format that is written.")
        seed = random.randint(0, MAX_SEED) if seed is None else seed
        made = simulate(Finding(finding), seed)
        out.write_bytes(playable(made.sound).encode())
        data = {
            "file": str(out),
            "finding": made.findings[0],
            "seed": seed,
            "events": [one.as_dict() for one in made.events],
        }
        self.report(options, data, f"Wrote {out}: simulated {made.findings[0].display.lower()}, seed {seed}.")
