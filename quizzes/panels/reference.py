"""Says how each clip's present label came about, so that a report can state its reference standard."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any

from classifier.datasets import own
from quizzes.curation.models import Edit
from quizzes.sounds.models import Clip


class Source(StrEnum):
    PUBLISHER = "publisher"
    """The data set's own label. For the simulator, that is the sound that it was asked to make."""
    EDUCATOR = "educator"
    PANEL = "panel"
    IMPORTED_PANEL = "imported_panel"


@dataclass(frozen=True)
class Reference:
    source: Source = Source.PUBLISHER
    school: str = ""
    """Whose panel it was, if it is an imported one."""
    readers: int = 0
    agreeing: int = 0
    """How many of the readers named just the label's findings."""
    adjudicated: bool = False
    ai_doubted: bool = False
    """The panel's clips were picked because the AI doubted their labels, which flatters the AI."""
    simulated: bool = False
    """The panel's readers were simulated."""
    disputed: bool = False
    """A panel could not agree on the clip, so the label is still its publisher's or an educator's."""

    @property
    def confirmed(self) -> bool:
        return self.source in (Source.PANEL, Source.IMPORTED_PANEL)

    def as_dict(self) -> dict[str, Any]:
        return asdict(self) | {"source": self.source.value}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Reference":
        return cls(**{**stored, "source": Source(stored["source"])})


def _reference(clip: Clip, *, relabelled: bool) -> Reference:
    if (review := clip.panel_review) and review.findings:
        return Reference(
            source=Source.IMPORTED_PANEL if review.school else Source.PANEL,
            school=review.school,
            readers=review.readers,
            agreeing=review.agreeing,
            adjudicated=review.adjudicated,
            ai_doubted=review.ai_doubted,
            simulated=review.simulated,
        )
    by_educator = relabelled or clip.recording.source in own.DATASETS.values()
    return Reference(Source.EDUCATOR if by_educator else Source.PUBLISHER, disputed=bool(review))


def references(clip_ids: Iterable[int]) -> dict[int, Reference]:
    """By the clip's id, in two queries."""
    clips = Clip.objects.filter(pk__in=list(clip_ids))
    relabelled = {edit.clip_id for edit in Edit.objects.filter(clip__in=clips, panel_note="") if edit.relabels}
    return {
        clip.pk: _reference(clip, relabelled=clip.pk in relabelled)
        for clip in clips.select_related("recording").only("review", "recording__dataset")
    }
