"""Reads an age, a sex and a chest site as a ward writes them."""

import re

from classifier.words import unaccented, vocabulary, words_of

YEARS_IN = {
    word: years
    for years, words in (
        (1, "y, yo, yr, yrs, year, years, j, jahr, jahre, jahren, a, an, ans, año, años, 세, 살"),
        (1 / 12, "mo, mos, mth, mths, month, months, monat, monate, monaten, mois, mes, meses, 개월, 월령"),
        (7 / 365.25, "w, wk, wks, week, weeks, woche, wochen, semaine, semaines, semana, semanas, 주"),
        (1 / 365.25, "d, day, days, tag, tage, tagen, jour, jours, día, días, 일"),
    )
    for word in vocabulary(words)
}
UNKNOWN = vocabulary("na, nan, null, unknown, unbekannt, inconnu, desconocido, 미상")
AMOUNT = re.compile(r"(\d{1,4}(?:[.,]\d{1,6})?)\s*-?\s*([^\W\d]*)[\s.,]*")
OLDEST = 130
SEXES = {
    **dict.fromkeys(
        vocabulary("f, female, woman, girl, w, weiblich, femme, féminin, mujer, femenino, 여, 여자, 여성"), "female"
    ),
    **dict.fromkeys(
        vocabulary("m, male, man, boy, männlich, homme, masculin, hombre, masculino, 남, 남자, 남성"), "male"
    ),
}
LOBES = {
    f"{side[0]}{level[0]}l".lower(): f"{side} {level} lobe"
    for side in ("Right", "Left")
    for level in ("upper", "middle", "lower")
}


def is_unknown(text: str) -> bool:
    return "".join(words_of(text)) in {"", *UNKNOWN}


def parse_age(text: str, header: str = "") -> float | None:
    """In years, from "45", "6 months", "2y 3m" or "90+". A bare number has the unit that `header` names, if any."""
    text = re.sub(r"^(?:[>≥~]=?|만)\s*|\+|[\s-]*old$|/(?=o$)", "", unaccented(text[:40]).casefold()).strip()
    if not (parts := AMOUNT.findall(text)) or AMOUNT.sub("", text):
        return None
    usual = next((YEARS_IN[word] for word in words_of(header) if len(word) > 1 and word in YEARS_IN), 1)
    # A lone "45 m" may be a man, so m means months only after the years.
    units = {"": usual} if len(parts) == 1 else {"m": 1 / 12}
    if not all(unit in YEARS_IN or unit in units for _, unit in parts):
        return None
    years = sum(float(amount.replace(",", ".")) * (YEARS_IN.get(unit) or units[unit]) for amount, unit in parts)
    return round(years, 3) if years < OLDEST else None


def parse_sex(text: str) -> str:
    return SEXES.get("".join(words_of(text)), "")


def parse_site(text: str) -> str:
    if is_unknown(text):
        return ""
    return LOBES.get(text.lower()) or (text if text.isupper() and len(text) < 5 else text[:50].capitalize())
