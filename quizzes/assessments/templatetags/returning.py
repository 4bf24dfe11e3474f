from typing import Any

from django import template

from quizzes.assessments.models import Assessment
from quizzes.cohorts.views import personal_link

register = template.Library()


@register.simple_tag(takes_context=True)
def post_test_links(context: Any) -> list[tuple[str, str]]:
    """For a guest, each study whose post-test is still to come, with the link that is their only way back to it."""
    request = context["request"]
    if request.user.has_account:
        return []
    due = Assessment.objects.filter(pre_test__isnull=False).exclude(sittings__attempt__learner=request.user)
    seats = request.user.seats.filter(cohort__assessments__in=due).exclude(cohort__consent="").select_related("cohort")
    return [(str(seat.cohort), personal_link(request, seat)) for seat in seats]
