"""Reads a finding from the words that clinicians use for it, in English, German, French, Spanish or Korean."""

import re

from classifier.findings import Finding
from classifier.words import vocabulary, words_of

WORDS = {
    Finding.NORMAL: "normal, normale, normales, normaux, vesicular, healthy, no added, no adventitious, unauffällig, "
    "vesikulär, vesikuläratmen, vésiculaire, 정상, 정상음, 폐포음",
    Finding.CRACKLES: "crackles, crackle, crackling, crepitations, crepitation, creps, crep, rasseln, rasselgeräusche, "
    "rasselgeräusch, rg, knistern, crépitants, crépitant, crepitantes, crepitaciones, 수포음, 악설음, 나음",
    Finding.FINE_CRACKLES: "knisterrasseln, sklerosiphonie",
    Finding.WHEEZES: "wheezes, wheeze, wheezing, wheezy, giemen, pfeifen, sibilants, sibilances, sifflements, "
    "sibilancias, sibilancia, sibilantes, 천명, 천명음, 쌕쌕거림",
    Finding.RHONCHI: "rhonchi, rhonchus, ronchi, ronchus, rhonci, brummen, ronflants, roncus, roncantes, "
    "건성 수포음, 건성 나음, 건성음",
    Finding.STRIDOR: "stridor, estridor, 협착음, 그렁거림",
    Finding.PLEURAL_RUB: "rub, pleurareiben, frottement, roce, frote, 마찰음, 흉막 마찰음, 늑막 마찰음",
    Finding.BRONCHIAL: "bronchial, bronchialatmen, souffle tubaire, soplo tubárico, 기관지음, 기관지 호흡음",
}
MEANINGS = {word: finding for finding, words in WORDS.items() for word in vocabulary(words)}
RALES = vocabulary("rales, rale, estertores")
"""Crackles when alone; but "râles sibilants" are wheezes."""
KINDS_OF_CRACKLES = {
    **dict.fromkeys(
        vocabulary("fine, velcro, fein, feine, feinblasig, feinblasige, fins, finos, 미세"), Finding.FINE_CRACKLES
    ),
    **dict.fromkeys(
        vocabulary("coarse, grob, grobe, grobblasig, grobblasige, gros, gruesos, 거친"), Finding.COARSE_CRACKLES
    ),
}
# Words that say when, where or how loud, and leave the finding as it is. "Low-pitched" and "dry" do not.
QUALIFIERS = vocabulary(
    "inspiratory, expiratory, insp, exp, inspiration, expiration, biphasic, early, mid, late, end, pan, on, in",
    "bilateral, bibasilar, bibasal, basal, basilar, base, bases, apical, left, right, upper, middle, lower, lobe, zone",
    "at, the, rll, lll, rul, lul, rml, diffuse, scattered, widespread, localised, localized, focal, occasional",
    "few, only, mild, moderate, severe, faint, soft, loud, polyphonic, monophonic, high pitched, wet, moist",
    "pleural, friction, breath, breaths, breathing, breath sounds, sound, sounds, lung, lungs, heard, present",
    "inspiratorisch, inspiratorischer, inspiratorisches, inspiratorische, exspiratorisch, exspiratorischer",
    "exspiratorisches, exspiratorische, beidseits, links, rechts, feuchte, atemgeräusch, atemgeräusche",
    "inspiratoires, expiratoires, inspiratoire, expiratoire, bilatéraux, diffus, murmure, bruits, respiratoires",
    "inspiratorios, inspiratorias, espiratorios, espiratorias, inspiratorio, bilaterales, bibasales, murmullo, ruidos",
    "conservado, preserved, throughout, bilaterally",
    "흡기, 호기, 흡기성, 호기성, 흡기시, 호기시, 양측, 호흡음, 폐음",
)
NEGATIONS = vocabulary("no, without, kein, keine, ohne, sans, sin")
AND = re.compile(r"(?i)[+&,;/|]|[\s_-](?:and|with|plus|und|mit|et|avec|y|con|및)[\s_-]")
SHORTHAND = {
    **{finding[0]: {finding} for finding in (Finding.NORMAL, Finding.CRACKLES, Finding.WHEEZES, Finding.RHONCHI)},
    **{
        word: {Finding.NORMAL}
        for word in vocabulary("clear, clear lungs, lungs clear, clear breath sounds, nad, cta, ctab")
    },
    **{
        word: {Finding.NORMAL}
        for word in vocabulary("clear to auscultation, clear to auscultation bilaterally, o.B., nl")
    },
    **{word: {Finding.CRACKLES, Finding.WHEEZES} for word in vocabulary("both, beides, les deux, ambos, cw, wc")},
    "fc": {Finding.FINE_CRACKLES},
    "cc": {Finding.COARSE_CRACKLES},
}
KNOWN = MEANINGS.keys() | RALES | KINDS_OF_CRACKLES.keys() | QUALIFIERS | NEGATIONS
MAX_LENGTH = 200


def _terms(part: str) -> list[str] | None:
    """Known words, the longest first and parted where they were joined. None if any is unknown."""
    words, terms = words_of(part), []
    while words:
        length = next((length for length in (3, 2, 1) if "".join(words[:length]) in KNOWN), 0)
        if length:
            terms.append("".join(words[:length]))
        else:
            word, length = words[0], 1
            cuts = (at for at in range(2, len(word) - 1) if word[:at] in KNOWN and word[at:] in KNOWN)
            if not (cut := next(cuts, 0)):
                return None
            terms += [word[:cut], word[cut:]]
        words = words[length:]
    return terms


def parse_findings(text: str) -> frozenset[Finding]:
    """Such as "Expiratory wheeze" or "crackles + wheezes". Empty when it is unknown, doubtful or contradicts itself."""
    if len(text) > MAX_LENGTH or "?" in text:
        return frozenset()
    findings, kinds, negated = set(), set(), False
    for part in AND.split(text):
        if (terms := _terms(part)) is None:
            return frozenset()
        denial = next((at for at, term in enumerate(terms) if term in NEGATIONS), len(terms))
        named = {MEANINGS[term] for term in terms[:denial] if term in MEANINGS}
        named = named or ({Finding.CRACKLES} if RALES.intersection(terms[:denial]) else set())
        if negated and named:  # "no wheezes, crackles" could deny one or both
            return frozenset()
        findings |= named
        kinds |= {KINDS_OF_CRACKLES[term] for term in terms[:denial] if term in KINDS_OF_CRACKLES}
        negated |= denial < len(terms)
    if kinds and Finding.CRACKLES in findings:
        findings = findings - {Finding.CRACKLES} | kinds
    return frozenset() if Finding.NORMAL in findings and len(findings) > 1 else frozenset(findings)


def parse_label(text: str) -> frozenset[Finding]:
    """Also takes what is clear only in a column of labels: a folder called "R" or "clear" may mean something else."""
    return frozenset(
        SHORTHAND.get("".join(words_of(text[:MAX_LENGTH])), ()) if "?" not in text else ()
    ) or parse_findings(text)
