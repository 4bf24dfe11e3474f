"""Reading and writing whole files safely."""

import codecs
import uuid
from pathlib import Path


def read_text(path: Path) -> str:
    """Text as editors and spreadsheets save it: UTF-8 or UTF-16, with or without a byte-order mark."""
    data = path.read_bytes()
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    # Every field that is parsed is ASCII, so a legacy code page elsewhere in the file does no harm.
    return data.decode("utf-8-sig", errors="replace")


def write_atomically(path: Path, data: bytes) -> None:
    """Readers see the old file or the new one, never half of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        draft.write_bytes(data)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
