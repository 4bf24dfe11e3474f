"""Gives each reader their clips, in their own order and under their own names, and stores what they hear."""

import hashlib
from collections.abc import Collection, Sequence

from django.db import transaction

from classifier.errors import InputError
from classifier.findings import Event, Finding
from quizzes.common.errors import Conflict
from quizzes.panels import labels, lifecycle
from quizzes.panels.models import FINDINGS, PanelClip, Reader, Reading

MAX_MARKS = 40
ROUNDING_SECONDS = 0.05


def may_read(reader: Reader) -> bool:
    """Readers read while the panel is open, and the adjudicator once it has closed."""
    return reader.adjudicates != reader.panel.is_open


def check_may_read(reader: Reader) -> None:
    if not may_read(reader):
        cause = "The readers are still reading." if reader.adjudicates else "This panel's reading has closed."
        raise Conflict("not_reading", cause)


def queue(reader: Reader) -> dict[str, int]:
    """The ids of their `PanelClip`s in order, by keys that say nothing of a clip and differ for every reader."""
    clips = reader.panel.clips.filter(contested=True) if reader.adjudicates else reader.panel.clips.all()
    keys = {
        hashlib.sha256(f"{reader.seed}/{pk}".encode()).hexdigest()[:16]: pk for pk in clips.values_list("pk", flat=True)
    }
    return dict(sorted(keys.items()))


def in_order(findings: Collection[str]) -> list[str]:
    return [one for one in FINDINGS if one in findings]


def check(findings: Collection[str], marks: Sequence[Event], clip_seconds: float) -> None:
    if Finding.NORMAL in findings and len(set(findings)) > 1:
        raise InputError("A clip cannot be normal and have a finding too.")
    if len(marks) > MAX_MARKS:
        raise InputError(f"A reading has at most {MAX_MARKS} marks.")
    for mark in marks:
        if mark.finding is Finding.NORMAL or mark.finding not in findings:
            raise InputError(
                f"A mark of {mark.finding.display.lower()} is not of an added sound that the reading names."
            )
        if not 0 <= round(mark.start, 3) < round(mark.end, 3) <= clip_seconds + ROUNDING_SECONDS:
            raise InputError(f"A mark must end after it starts, and by {clip_seconds:.1f} s.")


@transaction.atomic
def store(
    *,
    reader: Reader,
    panel_clip: PanelClip,
    findings: Collection[str],
    marks: Sequence[Event] = (),
    seconds: float | None = None,
) -> Reading:
    """Storing it again replaces it. An adjudicator's reading takes effect at once."""
    check(findings, marks, panel_clip.clip.seconds)
    lifecycle.lock(reader.panel)
    check_may_read(reader)
    heard = {"findings": in_order(findings), "marks": [mark.as_dict() for mark in sorted(marks)]}
    reading, _ = reader.readings.update_or_create(
        panel_clip=panel_clip, defaults=heard, create_defaults=heard | {"seconds": seconds}
    )
    if reader.adjudicates:
        labels.settle(clip_ids=[panel_clip.clip_id], by=None, cause="A panel's adjudicator ruled.")
    return reading
