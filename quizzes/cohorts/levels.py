"""Reads a training level from the ways that people write one."""

import re
from collections.abc import Mapping

from classifier.words import key, unaccented

YEAR = r"(?:(?:year|yr|y)?[1-6]|(?:[1-6](?:st|nd|rd|th)|first|second|third|fourth|fifth|sixth|final)(?:year|yr))?"
# PGY-4 and later may be residents or fellows, R1 an intern or a resident, and F1 a British first year: none is guessed.
PATTERNS = {
    "student": rf"{YEAR}(?:medical|med)?students?{YEAR}|o?ms[1-6]?|m[1-4]|msi{{1,3}}|msiv",
    "intern": r"(?:medical)?interns?|internship|pgy1(?:intern)?|internpgy1",
    "resident": r"(?:junior|senior|chief)?residents?(?:(?:pgy|r)[2-7])?|residency|pgy[23]|pgy[2-7]resident|r[2-5]",
    "fellow": r"(?:clinical|pulmonary|pulmonology|research)?fellows?(?:pgy\d)?|fellowship|pgy[4-9]fellow",
}
# The French "interne" and the Korean "수련의" may be an intern or a resident, so they are asked about.
TRANSLATIONS = {
    "student": "(?:medizin)?student(?:in)?|studierender?|etudiante?(?:enmedecine)?|externe|"
    "estudiante(?:demedicina)?|(?:의대|의과대학)생|학생",
    "intern": "intern[oa]|인턴",
    "resident": "assistenz(?:arzt|arztin)|residente|전공의|레지던트",
    "fellow": "전임의|펠로우|임상강사",
}


def parse_level(text: str, names: Mapping[str, str]) -> str | None:
    """The slug, given each level's name by slug. None when it is unknown or could mean two."""
    word = key(unaccented(text))
    # A site's own "MS1" comes before the pattern that would call it a student.
    spelt = {key(unaccented(name)): slug for slug, name in names.items()}
    if found := spelt.get(word) or {key(slug): slug for slug in names}.get(word) or spelt.get(word.removesuffix("s")):
        return found
    patterns = ((slug, one) for slug in names for one in (PATTERNS.get(slug), TRANSLATIONS.get(slug)) if one)
    return next((slug for slug, pattern in patterns if re.fullmatch(pattern, word)), None)
