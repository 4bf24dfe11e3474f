"""The Makefile's own steps, with a stand-in for each index on loopback."""

import os
import re
import shutil
import socket
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from scripts import prepare_venv
from tests.conftest import absent, file_server

ROOT = Path(__file__).parent.parent.parent
PINNED = re.search(r"^torch==(.+)$", (ROOT / "constraints.txt").read_text(), re.MULTILINE)[1]


@pytest.mark.parametrize(
    ("python", "system", "machine", "macos", "words"),
    [
        ((3, 10), "Linux", "x86_64", "", "3.11 to 3.14, and this is 3.10"),
        ((3, 15), "Linux", "x86_64", "", "3.11 to 3.14, and this is 3.15"),
        ((3, 12), "Darwin", "x86_64", "15.1", "Intel Macs"),
        ((3, 12), "Darwin", "arm64", "13.6.1", "macOS 14 or later"),
        ((3, 14), "Darwin", "arm64", "14.0", ""),
        ((3, 11), "Linux", "aarch64", "", ""),
    ],
)
def test_what_cannot_work_is_refused_before_installing(python, system, machine, macos, words):
    reason = prepare_venv.refusal(python, system, machine, macos)
    assert (words in reason, bool(reason)) == (True, bool(words))


def test_a_python_that_is_not_there_is_named(tmp_path):
    if not shutil.which("make"):
        absent("Needs make.")
    command = ["make", "--file", ROOT / "Makefile", ".venv/made-by", "PYTHON=python3.99"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    oldest, newest = (".".join(map(str, one)) for one in (prepare_venv.OLDEST, prepare_venv.NEWEST))
    assert done.returncode
    assert f"There is no python3.99 here. Install Python {oldest} to {newest}" in done.stderr


def index_with_torch(folder, version):
    (folder / "torch").mkdir(parents=True)
    with zipfile.ZipFile(folder / "torch" / f"torch-{version}-py3-none-any.whl", "w") as wheel:
        wheel.writestr(
            f"torch-{version}.dist-info/METADATA", f"Metadata-Version: 2.1\nName: torch\nVersion: {version}\n"
        )
        wheel.writestr(
            f"torch-{version}.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
        )
        wheel.writestr(f"torch-{version}.dist-info/RECORD", "")
    return folder


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux has a CUDA build to avoid.")
def test_make_prefers_the_cpu_build_falls_back_and_follows_the_python(tmp_path):
    if not shutil.which("make"):
        absent("Needs make.")
    shutil.copytree(ROOT / "scripts", (clone := tmp_path / "clone") / "scripts")
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, clone)

    def installed():
        return [one.name for one in clone.glob(".venv/lib/*/site-packages/torch-*")]

    with (
        file_server(index_with_torch(tmp_path / "cpu", f"{PINNED}+cpu")) as (cpu, _),
        file_server(index_with_torch(tmp_path / "default", PINNED)) as (default, _),
        socket.create_server(("127.0.0.1", 0)) as silent,
    ):

        def make(index, *more):
            # Torch alone stands in for the project, which would take minutes.
            install = (
                f"INSTALL=sh -c '.venv/bin/python -m pip install --index-url {default} -c constraints.txt torch' --"
            )
            settings = {"PATH": os.environ["PATH"], "PIP_CONFIG_FILE": os.devnull, "PIP_DISABLE_PIP_VERSION_CHECK": "1"}
            command = ["make", ".venv/installed", install, f"TORCH_INDEX={index}", *more]
            return subprocess.run(command, cwd=clone, env=settings, check=True, capture_output=True, text=True).stdout

        said = make(f"http://127.0.0.1:{silent.getsockname()[1]}", f"PYTHON={sys.executable}")
        assert ("Notice" in said, "conflict" in said) == (True, False)
        assert installed() == [f"torch-{PINNED}.dist-info"]
        assert "pip install" not in make(cpu)

        (clone / ".venv/made-by").write_text("another Python")
        (clone / ".venv/bin/python").unlink()
        said = make(cpu, f"PYTHON={sys.executable}")
        assert ("made again" in said, "Notice" in said) == (True, False)
        assert installed() == [f"torch-{PINNED}+cpu.dist-info"]
