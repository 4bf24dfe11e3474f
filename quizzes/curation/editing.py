"""Changes a clip's label and marks, and keeps a record of it."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction

from classifier.findings import DETAILED, Breath, Event, family_of
from quizzes.curation.models import Edit
from quizzes.people.models import User
from quizzes.sounds.models import Clip


def _state(clip: Clip) -> dict[str, Any]:
    return {"label": clip.detail or clip.label, "events": clip.events}


@transaction.atomic
def edit(*, clip: Clip, by: User, label: str, events: Sequence[Event], breaths: Sequence[Breath] | None = None) -> None:
    if breaths is not None:  # they grade nothing, so they need no record
        clip.breaths = [one.as_dict() for one in sorted(breaths)]
        clip.save(update_fields=["breaths"])
    before = _state(clip)
    if family_of(label) != clip.label:  # what was learned of its difficulty was about another answer
        clip.prior, clip.shift, clip.first_answers = 0, 0, 0
        if clip.confirmed:  # the panel confirmed another label
            clip.review = {}
    clip.label, clip.detail = family_of(label), label if label in DETAILED else ""
    clip.events = [event.as_dict() for event in sorted(events)]
    if _state(clip) != before:
        clip.edited = True
        clip.weigh_evidence()
        clip.save()
        Edit.objects.create(clip=clip, by=by, before=before, after=_state(clip))
