"""Reads a finding from the words that people use for it."""

import re

from classifier.findings import Finding
from classifier.tables import key

WORDS = {
    Finding.NORMAL: "normal normalbreathing normalbreathsounds vesicular healthy",
    Finding.CRACKLES: "crackles crackle crepitations crepitation creps crep rales",
    Finding.FINE_CRACKLES: "finecrackles finecrackle cracklesfine",
    Finding.COARSE_CRACKLES: "coarsecrackles coarsecrackle cracklescoarse",
    Finding.WHEEZES: "wheezes wheeze wheezing",
    Finding.RHONCHI: "rhonchi rhonchus ronchi",
    Finding.STRIDOR: "stridor",
    Finding.PLEURAL_RUB: "pleuralrub rub frictionrub pleuralfrictionrub",
    Finding.BRONCHIAL: "bronchial bronchialbreathing",
}
MEANINGS = {word: finding for finding, words in WORDS.items() for word in words.split()}


def parse_findings(text: str) -> frozenset[Finding]:
    """Such as "Wheeze" or "crackles + wheezes". Empty when a word is unknown, or the words contradict each other."""
    parts = (
        [key(text)] if key(text) in MEANINGS else [key(part) for part in re.split(r"(?i)[+&,;/]|[\s_-]and[\s_-]", text)]
    )
    if not all(part in MEANINGS for part in parts):
        return frozenset()
    findings = frozenset(MEANINGS[part] for part in parts)
    return frozenset() if Finding.NORMAL in findings and len(findings) > 1 else findings
