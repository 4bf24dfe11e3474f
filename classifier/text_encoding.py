"""Turns bytes into text, and says when the encoding was a guess."""

import codecs
import re
import unicodedata
from dataclasses import dataclass

from classifier.errors import DataError

LEGACY = {
    "cp1252": "Western European (Windows-1252)",
    "mac-roman": "Western European (Mac Roman)",
    "cp850": "Western European (DOS)",
    "cp1250": "Central European (Windows-1250)",
    "cp1257": "Baltic (Windows-1257)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1251": "Cyrillic (Windows-1251)",
    "koi8-r": "Cyrillic (KOI8-R)",
    "cp866": "Cyrillic (DOS)",
    "cp1253": "Greek (Windows-1253)",
    "cp1255": "Hebrew (Windows-1255)",
    "cp1256": "Arabic (Windows-1256)",
    "cp874": "Thai (Windows-874)",
    "cp949": "Korean (Windows-949)",
    "cp932": "Japanese (Shift JIS)",
    "gb18030": "Simplified Chinese (GB 18030)",
    "big5": "Traditional Chinese (Big5)",
}
ENCODINGS = {"utf-8": "Unicode (UTF-8)", "utf-16": "Unicode (UTF-16)", **LEGACY}
# The letters beyond a to z of each language that those encodings write in Latin script.
ALPHABETS = (
    *("äöüßé", "àâæçéèêëîïôœùûüÿ", "áéíñóúü", "áàâãçéêíóôõú", "àèéìíòóùïüç", "åäöéü", "æøåé", "áðéíóúýþæö"),
    *("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ", "âçğıîöşûü"),
    *("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
)
PUNCTUATION = re.compile(r"(?<=\w)[’´·](?=\w)|^[‘“„«¿¡]+|[’”“»…°ºª]+$|^[–—•±µ€£§©®×]$")
SAMPLE_WORDS = 400
CLEAR_LEAD = 2.5
"""On a few names chardet's scores are mostly noise, so it must lead by this factor to overrule the usual encoding."""


@dataclass(frozen=True)
class Decoded:
    text: str
    encoding: str
    sure: bool = True

    @property
    def example(self) -> str:
        """A word by which a person can judge the encoding."""
        return next((word[:40] for word in re.split(r"[\r\n\t,;|\"]", self.text[:200_000]) if not word.isascii()), "")


def _is_word(word: str) -> bool:
    """A wrong encoding gives itself away by symbols, a second script or a capital inside a word."""
    letters = PUNCTUATION.sub("", word)
    if letters.isascii():
        return True
    if not all(unicodedata.category(letter)[0] in "LM" for letter in letters):
        return False
    names = (unicodedata.name(letter, "?").split()[0] for letter in letters)
    scripts = {"CJK" if name.startswith(("HIRAGANA", "KATAKANA")) else name for name in names}
    if scripts == {"LATIN"}:
        added = {letter for letter in letters.replace("İ", "i").lower() if not letter.isascii()}
        if not any(added <= set(alphabet) for alphabet in ALPHABETS) or (
            len(letters) > 3 and not re.search("[A-z]", word)
        ):
            return False
    elif len(scripts) > 1 or "HALFWIDTH" in scripts:
        return False
    return letters.isupper() or not any(letter.isupper() and not letter.isascii() for letter in letters[1:])


def _faults(text: str) -> int:
    return sum(not _is_word(word) for word in re.split(r"[\s!-@\[-`{-~]+", text))


def _legacy(data: bytes, usual: str) -> Decoded:
    """chardet ranks the encodings in which the words are best formed."""
    import chardet  # slow to import, and most files are UTF-8

    sample = b" ".join([word for word in data[:1_000_000].split() if not word.isascii()][:SAMPLE_WORDS])
    readings = {name: sample.decode(name, errors="replace") for name in (usual, *LEGACY)}
    faults = {name: _faults(text) for name, text in readings.items()}
    best = [name for name in readings if faults[name] == min(faults.values())]
    cells = b" ".join(cell for cell in re.split(rb"[,;\t|]", sample) if not cell.isascii())
    ranked = chardet.detect_all(cells, include_encodings=best, ignore_threshold=True, no_match_encoding=best[0])
    scores = {codecs.lookup(one["encoding"]).name: one["confidence"] for one in ranked if one["encoding"]}
    chosen = max(best, key=lambda name: scores.get(name, 0) * (CLEAR_LEAD if name == usual else 1))
    sure = not faults[chosen] and all(readings[name] == readings[chosen] for name in best)
    return Decoded(data.decode(chosen, errors="replace"), chosen, sure)


def decode(data: bytes, encoding: str = "", *, usual: str = "cp1252") -> Decoded:
    """In `encoding` if one is given. Bytes that it has no letter for become U+FFFD."""
    if encoding:
        try:
            return Decoded(data.decode(encoding, errors="replace").lstrip("\ufeff"), codecs.lookup(encoding).name)
        except (LookupError, ValueError):
            raise DataError(f"{encoding!r} is not an encoding. Try one of: {', '.join(ENCODINGS)}.") from None
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return decode(data, "utf-32")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return decode(data, "utf-16")
    even, odd = data[:200:2].count(0), data[1:200:2].count(0)
    if abs(even - odd) > len(data[:200]) / 4:  # UTF-16 with no mark: Latin text has a zero in every other byte
        return decode(data, "utf-16-be" if even > odd else "utf-16-le")
    read = decode(data, "utf-8")
    lost = read.text.count("\ufffd") - data.count("\ufffd".encode())
    if not lost or data.startswith(codecs.BOM_UTF8):
        return read
    # UTF-8 with a line pasted in from elsewhere. Korean and Chinese bytes also pass for UTF-8 now and then.
    whole = [line for line in read.text[:1_000_000].splitlines() if not line.isascii() and "\ufffd" not in line]
    return read if whole and not _faults(" ".join(whole)) else _legacy(data, usual)
