from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from quizzes.common.commands import ReportingCommand
from quizzes.panels import exchange, readings_file
from quizzes.panels.models import Panel


class Command(ReportingCommand):
    help = "Write a closed panel's readings to a CSV file for another school. It holds no audio and no patient ids."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("panel", help="its title, or the id in its page's address")
        parser.add_argument("file", type=Path)
        parser.add_argument("--school", required=True, metavar="NAME", help="as other sites will show it")
        parser.add_argument("--overwrite", action="store_true", help="replace the file if it exists")

    def handle(self, *args: Any, panel: str, file: Path, school: str, overwrite: bool, **options: Any) -> None:
        self.migrate()
        exported = exchange.export(panel=_panel(panel.strip()), school=school)
        if file.exists() and not overwrite:
            raise CommandError(f"{file} exists. Choose another name, or add --overwrite.")
        file.write_bytes(readings_file.write(exported))
        clips, readings = len(exported.clips), sum(map(len, exported.clips.values()))
        data = {"file": str(file), **exported.about._asdict(), "clips": clips, "readings": readings}
        simulated = " The readers were simulated, and the file says so." * exported.about.simulated
        self.report(options, data, f"Wrote {readings} readings of {clips} clips to {file}.{simulated}")


def _panel(name: str) -> Panel:
    panels = list(Panel.objects.filter(school=""))
    found = [one for one in panels if name.casefold() in (one.title.casefold(), str(one.pk))]
    if len(found) != 1:
        listed = "; ".join(f"{one} ({one.pk})" for one in found or panels) or "none"
        cause = f"{len(found)} panels are called {name!r}, so give an id" if found else f"No panel is called {name!r}"
        raise CommandError(f"{cause}. This site has: {listed}.")
    return found[0]
