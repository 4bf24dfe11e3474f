"""The sets that can be fetched: where each is, and how what arrives is checked."""

import shutil
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from urllib.parse import quote

from classifier.datasets import hf_lung, registry, seven_zip
from classifier.datasets.download import BASE_URL, fetch_entries
from classifier.datasets.unpacking import is_litter
from classifier.decoding import decode
from classifier.downloads.client import Client
from classifier.errors import DownloadError, InputError

KAUH_URL = "https://data.mendeley.com/public-files/datasets/jwyy9np4gv/files/99d7bd63-eb5d-4000-9c2a-a8dd31168cbc/file_downloaded"
HLS_CMDS_URL = "https://raw.githubusercontent.com/Torabiy/HLS-CMDS/491f590b55eb2fc7123b0e67fef7ad3c7b48d7f1/Dataset.v2/"
HF_LUNG_URL = "https://gitlab.com/techsupportHF/HF_Lung_V1/-/raw/2a77d37230b1673d332645e6c6afeea29900bcf9/"
HF_LUNG_BYTES = {"test": 2 * 94_371_840 + 46_498_282, "train": 9 * 94_371_840 + 90_182_182}
"""Of each archive's parts together. No checksums are published."""
MAX_PARTS = 50
MB = 10**6


@dataclass
class Transfer:
    """One set's download. Another thread reads how far it is."""

    client: Client
    folder: Path
    mirror: str = ""
    have: Collection[str] = ()
    """The digests of the recordings that need not be fetched."""
    done: int = 0
    total: int = 0
    unit: str = ""
    problems: list[str] = field(default_factory=list)

    def address(self, publishers: str, in_mirror: str) -> str:
        return f"{self.mirror.rstrip('/')}/{quote(in_mirror)}" if self.mirror else publishers

    def fetch(self, url: str, target: Path, *, before: int = 0, expected: int) -> None:
        def count(size: int) -> None:
            self.done, self.unit = (before + size) // MB, "MB"
            self.total = max(round(expected / MB), self.done)

        count(0)
        if not target.exists():
            try:
                self.client.fetch(url, target, count)
            except DownloadError as error:
                raise DownloadError(f"{target.name} did not arrive. {error}") from error

    def is_imported(self, name: str) -> bool:
        return bool(self.have) and (self.folder / f"{name}.imported").exists()

    def mark_imported(self, batch: Path) -> None:
        """The library has its own copy of each recording, so the download can go."""
        shutil.rmtree(batch)
        batch.with_name(f"{batch.name}.imported").touch()


Batches = Callable[[Transfer], Iterator[Path]]
"""Downloads a set, and yields each folder as soon as it is checked and can be imported."""


def sprsound(transfer: Transfer) -> Iterator[Path]:
    recordings = registry.starter_recordings()
    transfer.unit, transfer.total = "files", 2 * sum(audio.digest not in transfer.have for _, audio in recordings)

    def count(stage: str, done: int, total: int) -> None:
        transfer.done += 1

    for name, part in (("first", recordings[: registry.FIRST_QUIZ]), ("rest", recordings[registry.FIRST_QUIZ :])):
        folder, wanted = transfer.folder / name, [pair for pair in part if pair[1].digest not in transfer.have]
        entries = [entry for pair in wanted for entry in pair]
        failures, fatal = fetch_entries(transfer.client, entries, folder, transfer.mirror or BASE_URL, count)
        whole = [pair for pair in wanted if all((folder / entry.path).exists() for entry in pair)]
        for entry in (entry for pair in wanted if pair not in whole for entry in pair):
            (folder / entry.path).unlink(missing_ok=True)  # half a pair would be reported as a fault of the set
        if whole:
            yield folder
        if fatal or (failures and not whole):
            raise fatal or DownloadError(failures[0])
        if failures:
            transfer.problems.append(f"{len(failures)} of {len(entries)} files did not arrive, such as {failures[0]}")


def _differs(folder: Path, name: str, how: str) -> DownloadError:
    shutil.rmtree(folder)
    return DownloadError(f"{name} is not what its publisher gave out: {how}. Nothing of it was added.")


def _zip(name: str, publishers: str, key: str, size: int, transfer: Transfer) -> Iterator[Path]:
    """Its recordings are compared with packaged digests. KAUH has more recordings than there are digests."""
    if transfer.is_imported("zip"):
        return
    path = transfer.folder / "zip" / name
    transfer.fetch(transfer.address(publishers, f"{key}/{name}"), path, expected=size)
    known, checked = dict(registry.entries(key)), 0
    try:
        with zipfile.ZipFile(path) as archive:
            for member in archive.infolist():
                if expected := known.get(file := PurePosixPath(member.filename).name):
                    checked += 1
                    if member.file_size > size or decode(archive.read(member)).digest() != expected:
                        raise InputError(f"{file} holds other audio")
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise _differs(path.parent, name, "it is not a whole zip file") from error
    except InputError as error:
        raise _differs(path.parent, name, str(error).rstrip(".")) from error
    if not checked:
        raise _differs(path.parent, name, "it holds none of the set's recordings")
    yield path.parent


def _seven_zip(split: str, transfer: Transfer) -> Iterator[Path]:
    """The first part says how long the whole is."""
    if transfer.is_imported(split):
        return
    folder, name, size, expected = transfer.folder / split, f"{split}.7z", 0, HF_LUNG_BYTES[split]
    for number in range(1, MAX_PARTS):
        part = folder / f"{name}.{number:03}"
        transfer.fetch(
            transfer.address(HF_LUNG_URL + part.name, f"hf-lung/{part.name}"), part, before=size, expected=expected
        )
        expected, size = seven_zip.whole_size(folder / f"{name}.001"), size + part.stat().st_size
        if not expected or not (transfer.mirror or expected == HF_LUNG_BYTES[split]):
            raise _differs(folder, name, "it is not a 7z archive of the published size")
        if size >= expected:
            break
        if part.stat().st_size != (folder / f"{name}.001").stat().st_size:
            raise _differs(folder, name, f"{part.name} is cut short")
    try:
        names = [PurePosixPath(one) for one in seven_zip.checked_names(folder / f"{name}.001")]
    except InputError as error:
        raise _differs(folder, name, str(error).rstrip(".")) from error
    if strays := [one for one in names if not hf_lung.NAME.fullmatch(one.stem) and not is_litter(one.name)]:
        raise _differs(folder, name, f"it holds {strays[0]}")
    yield folder


def _all_of_hf_lung(transfer: Transfer) -> Iterator[Path]:
    for split in HF_LUNG_BYTES:
        yield from _seven_zip(split, transfer)


BATCHES: dict[str, Batches] = {
    "sprsound": sprsound,
    "kauh": partial(_zip, "Audio Files.zip", KAUH_URL, "kauh", 30 * MB),
    "hls-cmds": partial(_zip, "LS.zip", f"{HLS_CMDS_URL}LS.zip", "hls-cmds", 3_500_000),
    "hf-lung": partial(_seven_zip, "test"),
    "hf-lung-all": _all_of_hf_lung,
}
