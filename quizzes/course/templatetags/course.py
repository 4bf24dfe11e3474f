"""Lets the pages of other apps show the next step."""

from typing import Any

from django import template
from django.contrib.auth.models import AnonymousUser

from quizzes.attempts.models import Attempt
from quizzes.course import path, standing
from quizzes.course.units import PLACEMENT, TRIES, UNITS
from quizzes.people.models import User
from quizzes.practice import drills

register = template.Library()


@register.inclusion_tag("course/continue.html")
def continue_course(user: User | AnonymousUser) -> dict[str, Any]:
    place = standing.of(user.pk)
    step = None
    if isinstance(user, User) and (place.tries or drills.due_pair(user)):
        step = path.next_step(user, place)
    return {"open": path.is_open(), "standing": place, "step": step, "units": len(UNITS)}


@register.simple_tag
def unit_due(user: User) -> bool:
    """The learner has begun the course, and not finished it."""
    place = standing.of(user.pk)
    return bool(place.tries and place.due)


@register.simple_tag
def course_finished(user: User) -> bool:
    return not standing.of(user.pk).due


@register.simple_tag
def unit_outcome(attempt: Attempt, accuracy: float = 0) -> str:
    if attempt.kind == Attempt.Kind.DRILL:
        if accuracy >= drills.WENT_WELL:
            return "That clears this pair."
        return f"It takes {drills.WENT_WELL:.0%} to clear this pair. Go on for now; the drill comes back later."
    place = standing.of(attempt.learner_id)
    if not (this := next((one for one in place.tries if one.attempt == attempt.pk), None)):
        return ""
    if this.unit == PLACEMENT.key:
        return f"You skip the first {place.skipped} units." if place.skipped else "The course starts at its first unit."
    if this.right >= (unit := UNITS[this.unit]).to_pass:
        return "You have passed this unit."
    then = "Its sounds come back later." if len(place.scores(unit)) >= TRIES else "You get a second try."
    return f"Not passed yet: it takes {unit.to_pass} right answers to clips that you have played. {then}"
