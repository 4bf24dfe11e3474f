from contextlib import nullcontext
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError, CommandParser

from classifier.decoding import load
from classifier.errors import AudioError
from classifier.listener import load_model
from classifier.progress import tracked, unreported
from quizzes.common.commands import ReportingCommand

NOTICE = "Auscult is a teaching tool, not a medical device."
LONG_BATCH = 20


class Command(ReportingCommand):
    help = f"Say what the AI hears in recordings. {NOTICE}"

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("files", nargs="+", metavar="FILE")
        parser.add_argument("--model", type=Path, default=settings.AUSCULT_MODEL)

    def handle(self, *args: Any, files: list[str], model: Path, **options: Any) -> None:
        listener = load_model(model)
        results = []
        with self.progress() if len(files) >= LONG_BATCH else nullcontext(unreported) as progress:
            for file in tracked(files, "Listening", progress):
                try:
                    results.append({"file": file, **listener.predict(load(Path(file), rate=listener.rate)).as_dict()})
                except AudioError as error:
                    results.append({"file": file, "error": str(error)})
        self.report(options, results, "\n".join([*map(_describe, results), NOTICE]))
        if failed := sum("error" in result for result in results):
            raise CommandError(f"{failed} of {len(files)} files could not be classified.")


def _describe(result: dict[str, Any]) -> str:
    if "error" in result:
        return f"{result['file']}: {result['error']}"
    if result["unusable"]:
        heard = "heart sounds only" if result["unusable"] == "heart" else result["unusable"]
        return f"{result['file']}: unusable; it sounds like {heard}, not breathing"
    opinion = " and ".join(result["findings"]) or result["label"]
    lines = [f"{result['file']}: {'unsure, leaning to ' * result['uncertain']}{opinion}"]
    lines.append("  " + ", ".join(f"{name} {value:.0%}" for name, value in result["probabilities"].items()))
    if result["unfamiliar"]:
        lines.append("  the sound is unlike those that the model trained on, so its confidence is lowered")
    if (labels := result.get("own_labels")) and (likeliest := max(labels, key=labels.get)) != result["label"]:
        lines.append(f"  of the labels that it learned, the likeliest is {likeliest} ({labels[likeliest]:.0%})")
    for finding in result["findings"]:
        spans = [f"{one['start']:.1f}–{one['end']:.1f}" for one in result["events"] if one["finding"] == finding]
        lines.append(f"  {finding} at {', '.join(spans[:12])} s{' and later' * (len(spans) > 12)}")
    return "\n".join(lines)
