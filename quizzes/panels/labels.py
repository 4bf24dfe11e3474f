"""Brings clips' labels in step with the panels that count now.

A label is always worked out afresh from the clip's history and those panels, so withdrawing one undoes just its part.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from datetime import datetime
from typing import Any

from django.db import transaction

from classifier.findings import Event, Finding, family_of
from quizzes.curation import editing
from quizzes.curation.models import Edit
from quizzes.panels.consensus import Outcome, outcomes
from quizzes.panels.models import PanelClip
from quizzes.people.models import User
from quizzes.sounds.models import Clip

State = dict[str, Any]
"""A label and its marks, as an `Edit` stores them."""


def _family(state: State) -> str:
    return state["label"] and family_of(state["label"])


def _original(clip: Clip) -> State:
    edits = list(clip.edits.all())
    return edits[-1].before if edits else editing.state_of(clip)


def published_label(clip: Clip) -> str:
    """The one that the clip came with, before any educator or panel changed it."""
    return _family(_original(clip))


def _decided_at(outcome: Outcome) -> datetime:
    applied = outcome.panel_clip.panel.applied_at
    assert applied
    return max(applied, outcome.ruling.read_at) if outcome.ruling else applied


def _prevailing(found: Sequence[Outcome]) -> Outcome | None:
    """Real readers outrank simulated ones, this site's outrank imported ones, and then the latest panel counts.

    Imported panels have no such order, so where they contradict each other the clip is disputed.
    """

    def rank(outcome: Outcome) -> tuple[bool, bool]:
        return not outcome.panel_clip.panel.simulated, not outcome.panel_clip.panel.school

    if not found:
        return None
    best = max(found, key=lambda one: (rank(one), one.panel_clip.panel.applied_at))
    if best.panel_clip.panel.school and any(rank(one) == rank(best) and one.findings != best.findings for one in found):
        return replace(best, agreed=[], ruling=None)
    return best


def _confirmed_marks(outcome: Outcome, known: Sequence[Event]) -> list[Event]:
    """The marks that the clip had of these findings, and the panel's for any finding that had none."""
    kept = [mark for mark in known if mark.finding.family in (*outcome.findings, Finding.NORMAL)]
    unmarked = set(outcome.findings) - {mark.finding.family for mark in kept}
    return kept + [mark for finding in unmarked for mark in outcome.marks_of(finding)]


def _settle(clip: Clip, outcome: Outcome | None, by: User | None, cause: str) -> None:
    educators = [edit for edit in clip.edits.all() if not edit.panel_note]
    relabelling = next((edit for edit in educators if edit.relabels), None)
    if outcome and outcome.findings and relabelling and relabelling.created_at > _decided_at(outcome):
        outcome = None  # an educator has overruled it
    states = [*(edit.after for edit in educators), original := _original(clip)]
    unreviewed = _family(relabelling.after if relabelling else original)
    label = (outcome and outcome.label) or unreviewed
    known = next((state for state in states if _family(state) == label), None)
    marks = [Event.from_dict(event) for event in (known or states[0])["events"]]
    if outcome and outcome.findings:
        # What was marked as normal breathing under another label may be just where the finding is.
        marks = _confirmed_marks(outcome, [mark for mark in marks if known or mark.finding is not Finding.NORMAL])

    before, review = editing.state_of(clip), clip.review
    editing.relabel(clip, known["label"] if known else label, marks)
    clip.review = asdict(outcome.review) if outcome else {}
    if (after := editing.state_of(clip)) != before or clip.review != review:
        clip.edited = bool(educators) or after != original
        clip.weigh_evidence()
        clip.save()
        note = f"{cause} {outcome.review.sentence if outcome else 'No panel stands behind the label now.'}"
        Edit.objects.create(clip=clip, by=by, before=before, after=after, panel_note=note)


@transaction.atomic
def settle(*, clip_ids: Iterable[int], by: User | None, cause: str) -> None:
    """Each change joins the clip's history, with `cause` as its first sentence. No past answer is touched."""
    clips = list(
        Clip.objects.select_for_update().filter(pk__in=list(clip_ids)).order_by("pk").prefetch_related("edits")
    )
    found = defaultdict(list)
    for outcome in outcomes(PanelClip.objects.filter(clip__in=clips, panel__applied_at__isnull=False)):
        found[outcome.panel_clip.clip_id].append(outcome)
    for clip in clips:
        _settle(clip, _prevailing(found[clip.pk]), by, cause)
