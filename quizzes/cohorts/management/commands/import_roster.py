from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from quizzes.cohorts import enrolling, roster_columns
from quizzes.cohorts.models import Cohort
from quizzes.cohorts.rosters import read_roster
from quizzes.common.commands import TableCommand
from quizzes.people.models import Level


class Command(TableCommand):
    help = "Enrol learners from a CSV, TSV or XLSX file. A new cohort goes to the site's owner."
    roles = tuple(roster_columns.layout({}).titles)

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("file", type=Path)
        parser.add_argument("--cohort", required=True, metavar="NAME", help="or its code, where two share a name")
        parser.add_argument("--dry-run", action="store_true", help="show what would happen, and write nothing")

    def handle(self, *args: Any, file: Path, cohort: str, dry_run: bool, **options: Any) -> None:
        self.migrate()
        levels = dict(Level.objects.values_list("slug", "name"))
        roster, target = read_roster(file.read_bytes(), levels, choices=self.choices(options)), _cohort(cohort.strip())
        if dry_run or not roster.entries:
            plan = enrolling.plan(target, roster)
        else:
            target.save()
            plan = enrolling.enrol(cohort=target, roster=roster)
        problems = plan.problems + [
            (row, f"Which training level is {written!r}? It is left empty. Write one of: {', '.join(levels)}.")
            for written, rows in roster.unknown_levels.items()
            for row in rows
        ]
        data = {
            "learners": [
                {
                    "name": one.name,
                    "email": one.email,
                    "group": one.level,
                    "id": one.student_id or one.username,
                    "outcome": outcome,
                    **({"username": one.username} if one.username else {}),
                    **({"canvas_id": one.canvas["ID"], "sis_id": one.canvas["SIS User ID"]} if one.canvas else {}),
                }
                for one, _, outcome in plan.rows
            ],
            "problems": [{"row": row, "message": message} for row, message in sorted(problems)],
            **roster.reading.as_dict(),
        }
        lines = roster.reading.lines()
        lines += [
            "  ".join(filter(None, (f"{outcome:<9}", one.name, one.email, one.student_id, one.username, one.level)))
            for one, _, outcome in plan.rows
        ]
        lines += [f"Row {row}: {message}" for row, message in sorted(problems)]
        written = (
            "Nothing was written."
            if dry_run or not plan.rows
            else f"Learners join {target} with the code {target.spaced_code}."
        )
        self.report(options, data, "\n".join([*lines, written]))
        if not plan.rows:
            raise CommandError(f"{file} has no learner that can be enrolled.")


def _cohort(name: str) -> Cohort:
    if not 0 < len(name) <= 100:
        raise CommandError("A cohort's name needs 1 to 100 characters.")
    cohorts = Cohort.objects.filter(consent="")
    found = list(cohorts.filter(code=name.replace("-", "").upper()) or cohorts.filter(name__iexact=name))
    if len(found) > 1:
        codes = ", ".join(one.spaced_code for one in found)
        raise CommandError(f"{len(found)} cohorts are called {name!r}. Give one's code in place of its name: {codes}.")
    return found[0] if found else Cohort(name=name)
