"""Changes a clip's label and marks, and keeps a record of it."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction

from classifier.findings import DETAILED, Breath, Event, family_of
from quizzes.curation.models import Edit
from quizzes.people.models import User
from quizzes.sounds.models import Clip


def state_of(clip: Clip) -> dict[str, Any]:
    return {"label": clip.detail or clip.label, "events": [event.as_dict() for event in sorted(clip.marks)]}


def relabel(clip: Clip, label: str, events: Sequence[Event]) -> None:
    """Without saving. `label` is the finest that is known, or empty for none."""
    family = label and family_of(label)
    if family != clip.label:  # what was learned of its difficulty was about another answer
        clip.prior, clip.shift, clip.first_answers = 0, 0, 0
        if clip.confirmed:  # and so was a panel's confirmation
            clip.review = {}
    clip.label, clip.detail = family, label if label in DETAILED else ""
    clip.events = [event.as_dict() for event in sorted(events)]


@transaction.atomic
def edit(*, clip: Clip, by: User, label: str, events: Sequence[Event], breaths: Sequence[Breath] | None = None) -> None:
    clip.refresh_from_db(from_queryset=Clip.objects.select_for_update())  # a panel may have just closed
    if breaths is not None:  # they grade nothing, so they need no record
        clip.breaths = [one.as_dict() for one in sorted(breaths)]
        clip.save(update_fields=["breaths"])
    before = state_of(clip)
    relabel(clip, label, events)
    if state_of(clip) != before:
        clip.edited = True
        clip.weigh_evidence()
        clip.save()
        Edit.objects.create(clip=clip, by=by, before=before, after=state_of(clip))
