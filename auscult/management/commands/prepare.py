from typing import Any

from django.conf import settings
from django.core.management.base import CommandError

from quizzes.common.commands import Command as BaseCommand
from quizzes.people import accounts
from quizzes.sounds import library


class Command(BaseCommand):
    help = "What `serve` does before it listens, for a site with its own web server and workers."

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.AUSCULT_URL:
            raise CommandError(
                "Set AUSCULT_URL to the address that people will open, such as https://lung.example.org."
            )
        self.migrate()
        self.say("The database is up to date.")
        if library.catch_up():
            self.say("A worker will now bring the library up to date.")
        if invitation := accounts.first_invitation(settings.AUSCULT_URL):
            self.say(invitation)
