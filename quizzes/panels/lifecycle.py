"""Starts a panel, seats its readers, and puts its outcomes into force or takes them back."""

from collections.abc import Sequence

from django.db import transaction
from django.utils import timezone

from quizzes.common.errors import Conflict
from quizzes.panels import labels
from quizzes.panels.consensus import outcomes
from quizzes.panels.models import MAX_CLIPS, MAX_READERS, MIN_READERS, Panel, PanelClip, Reader
from quizzes.people.models import User
from quizzes.sounds.models import Clip


def lock(panel: Panel) -> None:
    """Readings and the closing queue here, so that none arrives after the outcomes have been worked out."""
    if not (current := Panel.objects.select_for_update().filter(pk=panel.pk).first()):
        raise Conflict("panel_removed", "This panel has just been deleted.")
    panel.applied_at = current.applied_at


def add_clips(panel: Panel, clips: Sequence[Clip]) -> list[PanelClip]:
    return PanelClip.objects.bulk_create(
        PanelClip(panel=panel, clip=clip, published=labels.published_label(clip)) for clip in clips
    )


@transaction.atomic
def create(*, panel: Panel, clips: Sequence[Clip], readers: Sequence[str], adjudicator: str = "") -> Panel:
    if not clips:
        raise Conflict("no_clips", "This set has no such clips. Choose another set, or other clips.")
    if len(clips) > MAX_CLIPS:
        raise Conflict("too_many", f"That makes {len(clips):,} clips, and a panel reads at most {MAX_CLIPS:,}.")
    if len(readers) < MIN_READERS:
        raise Conflict("too_few_readers", "A panel needs at least two readers. Write each name on its own line.")
    panel.save()
    add_clips(panel, clips)
    for name in readers:
        invite(panel=panel, name=name)
    if adjudicator:
        invite(panel=panel, name=adjudicator, adjudicates=True)
    return panel


@transaction.atomic
def invite(*, panel: Panel, name: str, adjudicates: bool = False) -> Reader:
    lock(panel)
    seated = list(panel.readers.all())
    if not 0 < len(name := " ".join(name.split())) <= 100 or "\0" in name:
        raise Conflict("bad_name", "A name needs 1 to 100 characters.")
    if name.casefold() in (one.name.casefold() for one in seated):
        raise Conflict("same_name", f"{name} is on this panel already. Each person reads once, or adjudicates.")
    if adjudicates and any(one.adjudicates for one in seated):
        raise Conflict("has_adjudicator", "This panel has an adjudicator already.")
    if not adjudicates and not panel.is_open:
        raise Conflict("panel_closed", "The reading is closed. Reopen it to add a reader.")
    if not adjudicates and sum(not one.adjudicates for one in seated) >= MAX_READERS:
        raise Conflict("too_many", f"A panel has at most {MAX_READERS} readers.")
    return panel.readers.create(name=name, adjudicates=adjudicates)


@transaction.atomic
def remove_reader(*, reader: Reader) -> None:
    """Only before their first reading: dropping a dissenter afterwards would make agreement look better than it was."""
    lock(reader.panel)
    if reader.readings.exists():
        raise Conflict("has_read", f"{reader} has begun, so their readings stay. Replace their link to shut them out.")
    reader.delete()


def _settle(panel: Panel, by: User | None, cause: str) -> None:
    panel.save(update_fields=["applied_at"])
    labels.settle(clip_ids=panel.clips.values_list("clip", flat=True), by=by, cause=cause)


@transaction.atomic
def apply(*, panel: Panel, by: User | None) -> None:
    """Closes this site's panel, or trusts an imported one."""
    lock(panel)
    if panel.applied_at:
        return
    if not (found := outcomes(panel.clips.all())):
        raise Conflict("nothing_read", "No clip has two readings yet, so there is nothing to compare.")
    panel.clips.update(contested=False)
    panel.clips.filter(pk__in=[one.panel_clip.pk for one in found if not one.agreed]).update(contested=True)
    panel.applied_at = timezone.now()
    _settle(panel, by, f"Readings from {panel.school} were trusted." if panel.school else "A panel's reading closed.")


@transaction.atomic
def withdraw(*, panel: Panel, by: User | None) -> None:
    """Reopens this site's panel, or stops trusting an imported one. Every reading is kept."""
    lock(panel)
    panel.applied_at = None
    _settle(panel, by, f"Trust in {panel.school} was withdrawn." if panel.school else "A panel's reading reopened.")


@transaction.atomic
def delete(*, panel: Panel) -> None:
    lock(panel)
    if panel.applied_at:
        first = "Withdraw your trust" if panel.school else "Reopen it"
        raise Conflict("in_force", f"Labels rest on this panel. {first} first.")
    panel.delete()
