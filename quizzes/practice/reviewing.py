"""A lesson as this site words it, and who has signed that wording."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass

from classifier.findings import display
from quizzes.common.errors import Conflict
from quizzes.people.models import User
from quizzes.practice.lessons import LESSONS
from quizzes.practice.models import Revision, Signature

PASSAGES = {
    "summary": "Summary",
    "listen_for": "What to listen for",
    "picture": "In the picture",
    "mechanism": "Mechanism",
    "timing": "Timing",
    "pitch": "Pitch",
    "causes": "Usual causes",
    "report": "How to report it",
}


@dataclass(frozen=True)
class Wording:
    key: str
    text: dict[str, str]
    version: str
    edited: bool
    signatures: list[Signature]
    """Of this very text."""
    lapsed: bool
    """Only an earlier text was signed."""

    @property
    def title(self) -> str:
        return str(LESSONS[self.key]["title"])

    @property
    def confused(self) -> list[tuple[str, str, str]]:
        """The other lesson's key and title, and how to tell the two apart."""
        return [(one, LESSONS[one]["title"], self.text[f"confused_{one}"]) for one in LESSONS[self.key]["confused"]]


def labels(key: str) -> dict[str, str]:
    return PASSAGES | {f"confused_{one}": f"Against {display(one).lower()}" for one in LESSONS[key]["confused"]}


def shipped(key: str) -> dict[str, str]:
    lesson = LESSONS[key]
    return {name: lesson[name] for name in PASSAGES} | {f"confused_{k}": how for k, how in lesson["confused"].items()}


def text_of(key: str, revision: Revision | None) -> dict[str, str]:
    changes = revision.changes if revision else {}
    return {name: changes.get(name, passage) for name, passage in shipped(key).items()}


def wordings() -> dict[str, Wording]:
    latest = {one.lesson: one for one in Revision.objects.order_by("pk")}
    signatures = list(Signature.objects.order_by("pk"))
    found = {}
    for key in LESSONS:
        revision = latest.get(key)
        text = text_of(key, revision)
        # The text is in the digest because a new release can change it with no revision.
        version = hashlib.sha256(json.dumps([revision and revision.pk, text], sort_keys=True).encode()).hexdigest()
        ever = [one for one in signatures if one.lesson == key]
        valid = [one for one in ever if one.version == version]
        found[key] = Wording(key, text, version, text != shipped(key), valid, bool(ever) and not valid)
    return found


def _unchanged_since(key: str, version: str, advice: str) -> Wording:
    if (now := wordings()[key]).version != version:
        raise Conflict("lesson_changed", f"This lesson has changed since you opened it. {advice}")
    return now


def revise(*, key: str, text: Mapping[str, str], version: str, author: User) -> bool:
    """Whether anything changed. `version` is the one that the author started from."""
    advice = "Your text is still below, unsaved. Compare it with the lesson, then save again to replace that."
    if text == _unchanged_since(key, version, advice).text:
        return False
    changes = {name: text[name] for name, passage in shipped(key).items() if text[name] != passage}
    Revision.objects.create(lesson=key, changes=changes, author=author)
    return True


def sign(*, key: str, version: str, signer: User, name: str, role: str) -> None:
    _unchanged_since(key, version, "Nothing was signed. Read it again first.")
    Signature.objects.update_or_create(
        lesson=key, version=version, signer=signer, defaults={"name": name, "role": role}
    )
