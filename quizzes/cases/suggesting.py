"""What a real patient's findings suggest. This is general teaching, and has had no clinical review."""

from typing import NamedTuple

from classifier.findings import MIXED, Finding

NORMAL, CRACKLES, WHEEZES, RHONCHI = Finding.NORMAL, Finding.CRACKLES, Finding.WHEEZES, Finding.RHONCHI
MEANINGS: dict[str, tuple[str, str]] = {
    NORMAL: ("Nothing abnormal at these sites", "Normal breathing at a few sites does not rule out disease."),
    CRACKLES: (
        "Airways popping open, or fluid in them",
        "Crackles are airways snapping open or air passing fluid, as in pneumonia, heart failure and fibrosis.",
    ),
    WHEEZES: ("Narrowed lower airways", "Wheezes come from narrowed bronchi, as in asthma, COPD and bronchiolitis."),
    RHONCHI: ("Mucus vibrating in large airways", "Rhonchi come from secretions in large airways, as in bronchitis."),
    MIXED: ("Two processes at once", "Two kinds of added sound mean two processes, which may share a cause."),
}
USUAL: dict[str, set[str]] = {
    "no lung disease": {NORMAL},
    "healthy": {NORMAL},
    "asthma": {WHEEZES, RHONCHI},
    "copd": {WHEEZES, RHONCHI, CRACKLES},
    "heart failure": {CRACKLES, WHEEZES},
    "lung fibrosis": {CRACKLES},
    "pneumonia": {CRACKLES, RHONCHI, WHEEZES},
    "bronchitis": {RHONCHI, WHEEZES, CRACKLES},
    "bronchiectasis": {CRACKLES, RHONCHI, WHEEZES},
    "bronchiolitis": {CRACKLES, WHEEZES, RHONCHI},
    "pneumothorax": set(),
    "upper airway obstruction": set(),
}
"""The sounds that would surprise nobody in each diagnosis."""
OFFERED = (
    "No lung disease",
    "Asthma",
    "Lung fibrosis",
    "Heart failure",
    "Pneumonia",
    "Upper airway obstruction",
    "Pneumothorax",
)
WRONG_ANSWERS = 3


class Question(NamedTuple):
    answer: str
    others: list[str]
    explanation: str


def question(labels: set[str], diagnosis: str) -> Question:
    """Asks for the diagnosis only where the sounds can tell it from the other options, and else for their meaning."""
    heard = labels - {NORMAL} or {NORMAL}
    meaning, lesson = MEANINGS[next(iter(heard)) if len(heard) == 1 else MIXED]
    recorded = f"The publisher recorded {f'this diagnosis: {diagnosis}' if diagnosis else 'no diagnosis'}."
    parts = diagnosis.lower().split(" and ")
    if heard <= set().union(*(USUAL.get(part, set()) for part in parts)):
        others = [one for one in OFFERED if one.lower() not in parts and not heard & USUAL[one.lower()]]
        caution = (
            "" if NORMAL in heard else " Sound alone does not tell these apart; it only fits the other options less."
        )
        return Question(diagnosis, others[:WRONG_ANSWERS], f"{recorded}\n\n{lesson}{caution}")
    others = [other for other, _ in MEANINGS.values() if other != meaning]
    return Question(meaning, others, f"{recorded}\n\n{lesson}")
