"""What a reading panel made of a clip. The clip keeps it, so that quizzes need not know about panels."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class PanelReview:
    findings: list[str] = field(default_factory=list)
    """The families that the panel confirmed. A disputed clip has none."""
    readers: int = 0
    agreeing: int = 0
    """How many of the readers named just these findings."""
    adjudicated: bool = False
    school: str = ""
    """Whose readings they are, if they were imported."""
    ai_doubted: bool = False
    """The panel's clips were picked because the AI doubted their labels."""
    simulated: bool = False

    @property
    def sentence(self) -> str:
        panel = f"a panel of {self.readers} {'simulated readers' if self.simulated else 'clinicians'}"
        panel += f" at {self.school}" if self.school else ""
        if not self.findings:
            return f"Read by {panel}, and left in dispute."
        if self.adjudicated:
            return f"Settled by an adjudicator for {panel}."
        return (
            f"Confirmed by {panel}." if self.agreeing == self.readers else f"Confirmed by {self.agreeing} of {panel}."
        )
