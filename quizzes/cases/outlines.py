"""The one shape that real, teaching and written cases share."""

from dataclasses import dataclass

from django.urls import reverse

from quizzes.cases.models import Kind


@dataclass(frozen=True)
class Outline:
    key: str
    """It appears in addresses, so it says nothing of the answer."""
    kind: Kind
    origin: str
    title: str
    history: str
    clips: dict[str, int]
    """By site."""
    answer: str
    others: list[str]
    explanation: str

    @property
    def url(self) -> str:
        return reverse("case", args=[self.key])
