"""Archives in HF_Lung's layout, around its real names and label files. Their audio is generated noise."""

import io
import subprocess
import tempfile
import wave
from pathlib import Path

import numpy as np

PART_BYTES = 94_371_840


def noise(seed):
    """15 s at 4 kHz in 120,044 bytes, swelling like breaths."""
    swell = 0.1 + np.sin(np.linspace(0, 6 * np.pi, 60_000)) ** 2
    with wave.open(file := io.BytesIO(), "wb") as out:
        out.setparams((1, 2, 4000, 0, "NONE", ""))
        out.writeframes((np.random.default_rng(seed).normal(0, 2000, 60_000) * swell).astype("<i2").tobytes())
    return file.getvalue()


def names(labels, split):
    return [name for name in (labels / "names.txt").read_text().split() if name.startswith(split)]


def archive(labels, folder, split, names, part_bytes=PART_BYTES):
    """A name with no real label file takes another's. 7-Zip packs it, with a block for each file."""
    texts = {path.name: path.read_bytes() for path in sorted(labels.rglob("*_label.txt"))}
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, split).mkdir()
        for number, name in enumerate(names):
            text = texts.get(f"{Path(name).name}_label.txt") or list(texts.values())[number % len(texts)]
            Path(scratch, f"{name}.wav").write_bytes(noise(number))
            Path(scratch, f"{name}_label.txt").write_bytes(text)
        command = ["7z", "a", "-mx0", f"-v{part_bytes}b", folder / f"{split}.7z", split]
        subprocess.run(command, cwd=scratch, check=True, stdout=subprocess.DEVNULL)
    return folder / f"{split}.7z.001"
