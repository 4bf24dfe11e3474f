"""Makes `.venv` ready for pip, or says why this Python or this computer cannot run Auscult. The Makefile calls it.

It needs nothing installed, and must start on any Python 3.8 or later, so that it can refuse an old one in words.
"""

from __future__ import annotations

import argparse
import platform
import subprocess
import sys
import venv
from pathlib import Path

OLDEST, NEWEST, OLDEST_MACOS = (3, 11), (3, 14), 14
"""What the pinned PyTorch has wheels for."""
CONSTRAINTS = Path(__file__).parent.parent / "constraints.txt"
TIMEOUT_SECONDS = 5


def refusal(python: tuple[int, ...], system: str, machine: str, macos: str) -> str:
    if not OLDEST <= python[:2] <= NEWEST:
        return (
            f"Auscult needs Python {OLDEST[0]}.{OLDEST[1]} to {NEWEST[0]}.{NEWEST[1]}, and this is "
            f"{python[0]}.{python[1]}. Name another, as in: make run PYTHON=python3.13"
        )
    if system == "Darwin" and machine != "arm64":
        return "PyTorch has no build for Intel Macs, or for an Intel Python on a newer Mac. Use an Arm one, or Docker."
    if system == "Darwin" and macos and int(macos.split(".")[0]) < OLDEST_MACOS:
        return f"PyTorch needs macOS {OLDEST_MACOS} or later, and this is {macos}. Upgrade it, or use Docker."
    return ""


def create(folder: Path) -> None:
    """Anew if another Python made it. Its stamp changes only then, so that make installs again only then."""
    stamp, made_by = folder / "made-by", f"{Path(sys.base_prefix).resolve()} {platform.python_version()}"
    if stamp.exists() and stamp.read_text() == made_by:
        return
    if reason := refusal(sys.version_info[:2], platform.system(), platform.machine(), platform.mac_ver()[0]):
        sys.exit(reason)
    if folder.exists() and not _is_ours(folder):
        print(f"{folder} was made by another Python, and is being made again.")
        venv.create(folder, clear=True, symlinks=True, with_pip=True)
    elif not (folder / "bin" / "pip").exists():
        venv.create(folder, symlinks=True, with_pip=True)
    stamp.write_text(made_by)


def _is_ours(folder: Path) -> bool:
    python = folder / "bin" / "python"
    return python.exists() and python.resolve() == Path(sys.executable).resolve()


def install_cpu_torch(index: str) -> None:
    """On Linux, PyPI's build brings several GB of CUDA libraries, which Auscult never uses."""
    if not index or platform.system() != "Linux":
        return
    pip = [sys.executable, "-m", "pip", "install", "--disable-pip-version-check", "--no-deps", "--quiet"]
    patience = ["--timeout", str(TIMEOUT_SECONDS), "--retries", "0"]
    print("Fetching PyTorch's CPU build, which can take a few minutes.", flush=True)
    command = [*pip, *patience, "--index-url", index, "--constraint", str(CONSTRAINTS), "torch"]
    if subprocess.run(command, stderr=subprocess.DEVNULL, check=False).returncode:
        print(
            f"Notice: PyTorch's CPU build could not be had from {index}. Going on with the default build, which works "
            "as well but takes about 5 GB more. To try again, press Ctrl-C and run make once more.",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("step", choices=["create", "torch"])
    parser.add_argument("where", help="the environment's folder, or the index of CPU builds")
    given = parser.parse_args()
    if given.step == "create":
        create(Path(given.where))
    else:
        install_cpu_torch(given.where)
