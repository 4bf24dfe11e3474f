from typing import Any

from django import template

from quizzes.cohorts.models import Seat
from quizzes.gradebook.record import MIN_ANSWERS, WEAK_BELOW, record_of

register = template.Library()


@register.inclusion_tag("gradebook/record.html")
def learner_record(seat: Seat) -> dict[str, Any]:
    return {"seat": seat, "record": record_of(seat), "min_answers": MIN_ANSWERS, "weak_below": WEAK_BELOW}
