from typing import Any

from django.conf import settings
from django.core.management.base import CommandError, CommandParser

from quizzes.common.commands import ReportingCommand
from quizzes.people import accounts
from quizzes.people.models import User


class Command(ReportingCommand):
    help = "Print a one-time link that sets an account's password, for an owner who is locked out."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("name", metavar="EMAIL_OR_USERNAME")

    def handle(self, *args: Any, name: str, **options: Any) -> None:
        self.migrate()
        try:
            link = settings.AUSCULT_URL + accounts.password_path(User.objects.get_by_natural_key(name))
        except User.DoesNotExist:
            raise CommandError(f"No account has the email or username {name!r}.") from None
        self.report(
            options, {"link": link}, link if settings.AUSCULT_URL else f"Add this to the site's address: {link}"
        )
