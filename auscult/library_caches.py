"""Libraries cache under the user's home, which a service user may not have."""

import os
from pathlib import Path

import platformdirs


def _writable(folder: Path) -> bool:
    """Whether it can be written, or made."""
    nearest = next((one for one in (folder, *folder.parents) if os.access(one, os.F_OK)), folder)
    return folder.is_absolute() and os.access(nearest, os.W_OK | os.X_OK) and nearest.is_dir()


def redirect(folder: Path) -> None:
    """Moves them into `folder` if need be. Each library reads its variable once, when it is imported."""
    home = platformdirs.user_cache_path()
    if not _writable(home / "numba"):  # with nowhere to cache, importing librosa fails
        os.environ.setdefault("NUMBA_CACHE_DIR", str(folder / "numba"))
    extractors = home / "huggingface"
    if not (_writable(extractors) or os.access(extractors, os.R_OK)):  # one that was filled beforehand still serves
        os.environ.setdefault("HF_HOME", str(folder / "huggingface"))
