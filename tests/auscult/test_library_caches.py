import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests import serving

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Moves the home folder by Linux's variables.")
CHOICES = ("NUMBA_CACHE_DIR", "HF_HOME", "XDG_CACHE_HOME")


def cache_folders(data, **variables):
    script = "import os, auscult.settings, numba; print(numba.config.CACHE_DIR); print(os.environ.get('HF_HOME', ''))"
    inherited = {name: value for name, value in serving.environment(data).items() if name not in CHOICES}
    root = Path(__file__).parents[2]
    output = subprocess.check_output([sys.executable, "-c", script], env=inherited | variables, cwd=root, text=True)
    return output.splitlines()


def test_with_no_writable_home_libraries_cache_in_the_data_folder(tmp_path):
    cache = tmp_path / "cache"
    assert cache_folders(tmp_path, HOME=os.devnull) == [str(cache / "numba"), str(cache / "huggingface")]


def test_a_writable_home_and_a_chosen_folder_are_left_alone(tmp_path):
    assert cache_folders(tmp_path, HOME=str(tmp_path)) == ["", ""]
    chosen = str(tmp_path / "chosen")
    assert cache_folders(tmp_path, HOME=os.devnull, NUMBA_CACHE_DIR=chosen, HF_HOME=chosen) == [chosen, chosen]
