"""Compares words as people mean them: whatever the case, the accents or the spacing."""

import re
import unicodedata
from functools import lru_cache

SEAM = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)")
KEYBOARD = str.maketrans("’‘ʼ′´`‐‑–—", "''''''----", "\ufeff\u200b\u200e\u200f\u00ad")


def key(text: str) -> str:
    """Letters and digits alone, in lower case."""
    return re.sub(r"[\W_]+", "", text.casefold())


def as_typed(text: str) -> str:
    """Undoes what phones and word processors do to typing: curly apostrophes, long dashes, wide and hidden signs."""
    return text.strip() if text.isascii() else unicodedata.normalize("NFKC", text.translate(KEYBOARD)).strip()


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    bare = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not "\u0300" <= letter <= "\u036f")
    return unicodedata.normalize("NFC", bare)  # joins Korean syllables again


@lru_cache(maxsize=4_096)
def words_of(text: str) -> tuple[str, ...]:
    """`OrgDefinedId` gives org, defined and id; `Prénom 2` gives prenom and 2."""
    return tuple(re.findall(r"[^\W_]+", SEAM.sub(" ", unaccented(text)).casefold()))


def vocabulary(*phrases: str) -> frozenset[str]:
    """Phrases separated by commas, each joined into one word."""
    return frozenset("".join(words_of(one)) for one in ",".join(phrases).split(",")) - {""}


def phrases_in(words: tuple[str, ...]) -> set[str]:
    """Every run of up to four words, joined as `vocabulary` joins them."""
    return {"".join(words[at : at + length]) for at in range(len(words)) for length in range(1, 5)}


def same_name(name: str) -> str:
    """Equal for file names that look the same, though macOS parts an umlaut from its letter and Windows does not."""
    return unicodedata.normalize("NFC", as_typed(name).casefold())
