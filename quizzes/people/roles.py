"""Who is an educator, and who owns the site."""

from django.db import transaction

from quizzes.audit import log
from quizzes.common.errors import Conflict
from quizzes.people.models import User


@transaction.atomic
def set_educator(*, person: User, is_educator: bool, by: User) -> None:
    if User.objects.filter(pk=person.pk, is_owner=False, is_educator=not is_educator).update(is_educator=is_educator):
        log.record(log.Kind.ROLE, "Made an educator." if is_educator else "Made a learner.", by=by, about=person)


@transaction.atomic
def transfer_site(*, owner: User, heir: User) -> None:
    """The last owner stays an educator, and keeps their own cohorts."""
    if not User.objects.filter(pk=owner.pk, is_owner=True).update(is_owner=False):
        raise Conflict("not_owner", "The site has been handed over already.")
    if not User.objects.filter(pk=heir.pk, is_educator=True).update(is_owner=True):
        raise Conflict("not_educator", f"{heir} is not an educator. Make them one first.")
    log.record(log.Kind.ROLE, "Made the site's owner.", by=owner, about=heir)
