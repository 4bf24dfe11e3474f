from django import template

from quizzes.lifecycle.archive import archived_for
from quizzes.people.models import User

register = template.Library()


@register.simple_tag
def archived_count(educator: User) -> int:
    return archived_for(educator).count()
