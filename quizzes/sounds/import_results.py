"""What became of each file of an import."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from classifier.datasets.manifests import Manifest


class FileResult(NamedTuple):
    name: str
    outcome: Literal["added", "unlabelled", "known", "left out", "refused"]
    message: str
    digest: str = ""
    noted: bool = False
    """It was taken, and its message says more than its label."""


@dataclass
class Outcome:
    files: list[FileResult] = field(default_factory=list)
    added: Counter[str] = field(default_factory=Counter)
    """By the data set's name."""
    manifests: list[Manifest] = field(default_factory=list)

    def having(self, outcome: str) -> list[FileResult]:
        return [one for one in self.files if one.outcome == outcome]

    def include(self, later: "Outcome") -> None:
        """What this one added is not "already there" for the later one."""
        ours = {one.digest for one in self.files if one.digest}
        self.files += [one for one in later.files if one.digest not in ours]
        self.added += later.added

    def summary(self) -> str:
        by_set = ", ".join(f"{count} from {name}" for name, count in self.added.items())
        parts = [f"Recordings added: {by_set or 'none'}."]
        if unlabelled := self.having("unlabelled"):
            parts.append(f"Still to be labelled, under Curate clips: {len(unlabelled)}.")
        if known := self.having("known"):
            parts.append(f"Already in the library: {len(known)}.")
        if refused := self.having("refused"):
            parts.append(f"Files that cannot be used: {len(refused)}, such as {refused[0].name}. {refused[0].message}")
        return " ".join(parts)
