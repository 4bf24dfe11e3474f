"""Runs code of an earlier release, so that a benchmark can compare with it in one run. It needs a git checkout."""

import io
import os
import subprocess
import sys
import zipfile
from pathlib import Path

HERE = Path(__file__).parent.parent
COMMITS = {"0.1.0": "f063ef9"}


def unpack(release: str, into: Path) -> Path:
    command = ["git", "archive", "--format", "zip", COMMITS[release]]
    packed = subprocess.run(command, cwd=HERE, check=True, capture_output=True).stdout
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        archive.extractall(into / release)
    return into / release


def environment(source: Path, **settings: str) -> dict[str, str]:
    return os.environ | {"PYTHONPATH": str(source), "AUSCULT_OFFLINE": "1", **settings}


def run(source: Path, *arguments: object, **settings: str) -> str:
    """What Python prints with these arguments, on the packages in `source`."""
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        command, cwd=source, env=environment(source, **settings), check=True, stdout=subprocess.PIPE, text=True
    ).stdout
