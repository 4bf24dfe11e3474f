"""The sentences of the methods paragraph that say where the clips and their labels came from."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from quizzes.assessments.models import Assessment, Item
from quizzes.panels.reference import Reference, Source, references
from quizzes.reports.wording import listed


@dataclass(frozen=True)
class Provenance:
    reference: str = ""
    """The reference standard."""
    selection: str = ""
    practice: str = ""
    flatters_ai: int = 0
    """Clips whose labels were read again only because the AI doubted them."""
    simulated_readers: bool = False


def _clips(count: int, of: int) -> str:
    return f"all {count} clips" if count == of > 1 else f"{count} clip{'s' * (count != 1)}"


def _source(one: Reference | None) -> str:
    if not one:
        return "the library's label on the day of publishing, whose source was not recorded"
    if not one.confirmed:
        return {Source.PUBLISHER: "the label of its publisher"}.get(
            one.source, "the label of an educator, who was not blind to the AI's opinion"
        )
    where = f" at {one.school}" if one.school else ""
    readers = "simulated readers" if one.simulated else "clinicians"
    return f"the reading of a blinded panel of {one.readers} {readers}{where}"


def _standard(found: Sequence[Reference | None]) -> str:
    counts = Counter(map(_source, found)).most_common()
    text = listed([f"{source} for {_clips(count, len(found))}" for source, count in counts])
    adjudicated = sum(bool(one and one.adjudicated) for one in found)
    return text + (f"; an adjudicator settled {adjudicated} of them." if adjudicated else ".")


def _selection(items: Sequence[Item], tests: Sequence[Assessment]) -> str:
    how, text = Counter(item.by_ear for item in items), ""
    if how[False]:
        among = "confirmed" if all(one.confirmed_only for one in tests) else "well-evidenced"
        bands = sorted({one.drawn_from for one in tests} - {"", "any"})
        within = f" of {listed(bands)} difficulty" * bool(bands)
        text += (
            f"The site drew {_clips(how[False], len(items))} at random within each class, from the {among} "
            f"ones{within} and from as many patients as it could, without regard to the AI's opinion. "
        )
    if any(one.pre_test_id for one in tests):
        text += "The pre-test and the post-test were drawn to have different patients, and like difficulty. "
    if how[True]:
        text += f"An educator, who could see the AI's opinion, picked {_clips(how[True], len(items))} by ear. "
    if how[None]:
        text += f"For {_clips(how[None], len(items))}, it was not recorded whether they were drawn or picked by ear."
    elif how[False]:
        text += "Educators could remove clips before publishing."
    return text.strip()


def was_open(item: Item) -> bool:
    return bool(item.in_practice or not item.clip.recording.reserved)


def _practice(items: Sequence[Item]) -> str:
    if counts := Counter(item.label for item in items if was_open(item)):
        named = ", ".join(f"{count} {label}" for label, count in counts.items())
        met = "where listeners could have met them with their labels"
        return f"Some clips were borrowed from the open library, {met} ({named})."
    if any(item.in_practice is None for item in items):
        return "No clip is in this site's lessons or practice."
    return "No clip was ever in this site's lessons or practice."


def _with_cautions(found: Collection[Reference | None], *sentences: str) -> Provenance:
    panels = [one for one in found if one and one.confirmed]
    reference, selection, practice = sentences
    return Provenance(
        reference, selection, practice, sum(one.ai_doubted for one in panels), any(one.simulated for one in panels)
    )


def of_items(items: Sequence[Item], tests: Sequence[Assessment]) -> Provenance:
    """As it was fixed on publishing."""
    found = [Reference.from_dict(item.reference) if item.reference else None for item in items]
    standard = f"The reference standard was {_standard(found)}"
    return _with_cautions(found, standard, _selection(items, tests), _practice(items))


def of_quizzes(clips: Collection[int]) -> Provenance:
    found = list(references(clips).values())
    return _with_cautions(
        found,
        f"The reference standard was each clip's label when it was asked. At present that is {_standard(found)}",
        "The site drew each quiz at random within each class, without regard to the AI's opinion.",
        "All of the clips were also in lessons and practice, where listeners could have met them with their labels.",
    )
