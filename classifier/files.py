"""Reading and writing whole files safely."""

import uuid
from pathlib import Path

from classifier import text_encoding


def decode_text(data: bytes) -> str:
    """Text as editors and spreadsheets save it, in the likeliest encoding."""
    return text_encoding.decode(data).text


def read_text(path: Path) -> str:
    return decode_text(path.read_bytes())


def write_atomically(path: Path, data: bytes) -> None:
    """Readers see the old file or the new one, never half of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        draft.write_bytes(data)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
