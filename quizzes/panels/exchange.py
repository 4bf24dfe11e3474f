"""Exports a panel's readings, and imports another school's onto the clips that this library has too."""

import hashlib
from dataclasses import dataclass, field

from django.db import transaction
from django.db.models import Q

from classifier.findings import Event
from quizzes.common.errors import Conflict
from quizzes.panels import lifecycle, readings_file
from quizzes.panels.consensus import outcomes
from quizzes.panels.models import MIN_READERS, Panel, Reading
from quizzes.panels.readings import ROUNDING_SECONDS
from quizzes.panels.readings_file import ADJUDICATOR, About, Heard, ReadingsFile, Stretch
from quizzes.sounds.models import Clip

REASONS = {
    "unknown": "not in this library",
    "other_stretch": "cut from another stretch of the recording here",
    "too_few_readings": "read by fewer than two readers",
}


def export(*, panel: Panel, school: str) -> ReadingsFile:
    """Readers become numbers. Nothing of a patient goes with them, nor any label but the readers' own."""
    if panel.school:
        raise Conflict("imported", f"These readings are {panel.school}'s to pass on.")
    if panel.is_open:
        raise Conflict("panel_open", "Close the reading first, so that the file is complete.")
    if not 0 < len(school := " ".join(school.split())) <= 100:
        raise Conflict("bad_school", "Your school's name needs 1 to 100 characters.")
    names = {one.pk: ADJUDICATOR if one.adjudicates else str(at) for at, one in enumerate(panel.readers.all(), 1)}
    rows = panel.clips.values_list("pk", "clip__recording__digest", "clip__start", "clip__seconds")
    stretches = {pk: Stretch(digest, start, seconds) for pk, digest, start, seconds in rows}
    clips = {
        stretches[outcome.panel_clip.pk]: {
            names[one.reader_id]: Heard(one.findings, [Event.from_dict(mark) for mark in one.marks])
            for one in (*outcome.readings, outcome.ruling)
            if one
        }
        for outcome in outcomes(panel.clips.all())
    }
    return ReadingsFile(About(school, panel.title, panel.rule, panel.ai_doubted, panel.simulated), clips)


@dataclass
class Match:
    """Which of a file's clips this library has."""

    file: ReadingsFile
    clips: dict[Stretch, Clip] = field(default_factory=dict)
    left_out: dict[str, list[str]] = field(default_factory=lambda: {reason: [] for reason in REASONS})
    """Digests, by a key of `REASONS`."""

    @property
    def sentence(self) -> str:
        said = f"{len(self.clips)} of the {len(self.file.clips)} clips that {self.file.about.school} read can be used."
        left = "; ".join(f"{len(digests)} {REASONS[reason]}" for reason, digests in self.left_out.items() if digests)
        return f"{said} Left out: {left}." if left else said


def match(file: ReadingsFile) -> Match:
    """A reading is of the seconds that were heard, so it says nothing of other seconds of the same recording."""
    shared = Clip.objects.filter(Q(recording__owner=None) | Q(recording__reserved=False))
    ours = shared.filter(recording__digest__in=[one.digest for one in file.clips]).select_related("recording")
    by_digest, found, used = (
        {clip.recording.digest: clip for clip in ours.prefetch_related("edits")},
        Match(file),
        set(),
    )
    for stretch, by_reader in file.clips.items():
        if not (clip := by_digest.get(stretch.digest)):
            found.left_out["unknown"].append(stretch.digest)
        elif max(abs(clip.start - stretch.start), abs(clip.seconds - stretch.seconds)) > ROUNDING_SECONDS:
            found.left_out["other_stretch"].append(stretch.digest)
        elif len(by_reader.keys() - {ADJUDICATOR}) < MIN_READERS:
            found.left_out["too_few_readings"].append(stretch.digest)
        elif clip.pk in used:
            raise Conflict("clip_twice", f"The file has the clip {stretch.digest} twice, with different times.")
        else:
            found.clips[stretch] = clip
            used.add(clip.pk)
    return found


def check_usable(found: Match) -> None:
    if not found.clips:
        advice = " Fetch the set that they read, and import the file again." * bool(found.left_out["unknown"])
        raise Conflict("nothing_matches", f"{found.sentence}{advice}")


@transaction.atomic
def store(*, found: Match) -> tuple[Panel, bool]:
    """The panel, and whether it is new. It changes no label until it is trusted."""
    check_usable(found)
    usable = ReadingsFile(found.file.about, {stretch: found.file.clips[stretch] for stretch in found.clips})
    fingerprint = hashlib.sha256(readings_file.write(usable)).hexdigest()
    panel, new = Panel.objects.get_or_create(fingerprint=fingerprint, defaults=usable.about._asdict())
    if new:
        names = sorted(
            {name for by_reader in usable.clips.values() for name in by_reader}, key=lambda one: one.zfill(2)
        )
        readers = {
            name: panel.readers.create(
                name="Adjudicator" if name == ADJUDICATOR else f"Reader {name}", adjudicates=name == ADJUDICATOR
            )
            for name in names
        }
        panel_clips = lifecycle.add_clips(panel, list(found.clips.values()))
        Reading.objects.bulk_create(
            Reading(
                reader=readers[name], panel_clip=panel_clip, findings=findings, marks=[one.as_dict() for one in marks]
            )
            for panel_clip, by_reader in zip(panel_clips, usable.clips.values(), strict=True)
            for name, (findings, marks) in by_reader.items()
        )
    return panel, new
