"""Tells what a file is from its first bytes. The name counts only where they say nothing."""

import re
import zipfile
from contextlib import suppress
from enum import Enum, auto
from pathlib import Path

AUDIO_SUFFIXES = (".wav", ".flac", ".mp3", ".ogg", ".opus", ".m4a", ".aac", ".aif", ".aiff")
TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".json")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls")
HEAD_BYTES = 16
SEVEN_ZIP_MAGIC = b"7z\xbc\xaf\x27\x1c"
SOUND_MAGIC = re.compile(
    rb"(?s)(?:RIFF|RIFX|RF64|BW64)....(?:WAVE|AVI )|FORM....AIF[FC]|fLaC|OggS|ID3[\x02-\x04]|caff\0|#!AMR|\.snd|wvpk"
    rb"|riff\x2e\x91\xcf\x11|\x1a\x45\xdf\xa3|\x30\x26\xb2\x75"  # Wave64, Matroska and WebM, Windows Media
    rb"|....(?:ftyp(?!hei[cx]|mif1|avif)|moov|mdat\0|wide\0)"  # MP4 and QuickTime, but not their photographs
    rb"|\xff[\xe2\xe3\xf0-\xf5\xf8-\xfd]"  # bare MP3 and AAC frames; FF FE is the mark of UTF-16 text
)


class Kind(Enum):
    SOUND = auto()
    ZIP = auto()
    SEVEN_ZIP = auto()
    """Also any part of a split one."""
    TEXT = auto()
    """Also a workbook."""
    OTHER = auto()


def _is_document(path: Path) -> bool:
    """Office files are zips too."""
    try:
        with zipfile.ZipFile(path) as archive:
            return bool({"[Content_Types].xml", "mimetype"} & set(archive.NameToInfo))
    except (zipfile.BadZipFile, NotImplementedError, OSError, ValueError):
        return False


def kind_of(path: Path) -> Kind:
    """A file that is only named as a sound is one too, so that the decoder can say what is wrong with it."""
    head = b""
    if path.is_file():  # opening a pipe would wait for ever
        with suppress(OSError), path.open("rb") as file:
            head = file.read(HEAD_BYTES)
    suffix = path.suffix.lower()
    if head.startswith(SEVEN_ZIP_MAGIC) or re.search(r"(?i)\.7z\.\d{3}$", path.name):
        return Kind.SEVEN_ZIP
    if SOUND_MAGIC.match(head) or suffix in AUDIO_SUFFIXES:
        return Kind.SOUND
    if suffix in (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES):
        return Kind.TEXT
    return Kind.ZIP if suffix == ".zip" or (head.startswith(b"PK\x03\x04") and not _is_document(path)) else Kind.OTHER
