"""Archives in HF_Lung's layout, around its real names and label files. Their audio is generated noise."""

import io
import wave

import multivolumefile
import numpy as np
import py7zr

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
    """A name with no real label file takes another's. Returns the first part."""
    texts = {path.name: path.read_bytes() for path in sorted(labels.rglob("*_label.txt"))}
    folder.mkdir(parents=True, exist_ok=True)
    with (
        multivolumefile.MultiVolume(folder / f"{split}.7z", "wb", volume=part_bytes, ext_digits=3) as parts,
        py7zr.SevenZipFile(parts, "w", filters=[{"id": py7zr.FILTER_COPY}]) as packed,
    ):
        for number, name in enumerate(names):
            text = texts.get(f"{name.rpartition('/')[2]}_label.txt") or list(texts.values())[number % len(texts)]
            packed.writestr(noise(number), f"{name}.wav")
            packed.writestr(text, f"{name}_label.txt")
    return folder / f"{split}.7z.001"
