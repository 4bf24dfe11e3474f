from typing import Any

from django.core.management.base import CommandError, CommandParser

from classifier.downloads.catalogue import offer_of
from quizzes.common.commands import ReportingCommand
from quizzes.sounds import public_sets


class Command(ReportingCommand):
    help = "Download public sets of recordings into the library. A stopped download goes on where it was."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("names", nargs="*", metavar="NAME")
        parser.add_argument("--list", action="store_true", help="describe the sets, and stop")

    def handle(self, *args: Any, names: list[str], **options: Any) -> None:
        if bool(names) == options["list"]:
            raise CommandError("Name the sets to fetch, or ask for --list.")
        offers = list(dict.fromkeys(map(offer_of, names)))
        self.migrate()
        if options["list"]:
            return self._list(options)
        from quizzes.sounds import fetching

        with self.progress() as progress:
            fetches = fetching.fetch(offers, progress)
        data = [
            {"name": one.offer.key, "added": one.outcome.added.total(), "problems": one.problems} for one in fetches
        ]
        self.report(options, data, "\n".join(one.summary() for one in fetches if not one.problems))
        if failed := [one for one in fetches if one.problems]:
            causes = " ".join(f"{one.offer.key}: {one.summary()}" for one in failed)
            raise CommandError(f"{causes} A later run keeps what has arrived whole.")
        return None

    def _list(self, options: dict[str, Any]) -> None:
        data, lines = [], []
        for offer, recordings, whole, _ in public_sets.states():
            facts = {"patients": offer.patients, "classes": offer.classes, "size": offer.size or None}
            source = {"title": str(offer), "licence": offer.dataset.licence, "url": offer.dataset.url}
            data.append({"name": offer.key, **source, **facts, "in_library": recordings, "fetched": whole})
            lines += [
                f"{offer.key:<13}{offer}: {offer.size or 'cannot be fetched'}; {offer.dataset.licence}",
                f"{'':<13}{offer.patients}; {offer.classes}",
                f"{'':<13}{recordings} recordings in the library" + "; fetched" * whole,
            ]
        self.report(options, data, "\n".join(lines))
