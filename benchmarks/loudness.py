"""How evenly the clips of a folder of data sets would play: `python -m benchmarks.loudness DATA`."""

import json
import sys
from pathlib import Path

import numpy as np

from classifier.clipping import best_start
from classifier.datasets.scanning import scan
from classifier.decoding import load
from classifier.limits import CLIP_SECONDS
from classifier.loudness import CLIP_RATE, TARGET_DBFS, loudness, playable


def main() -> None:
    misses, peaks, sizes = [], [], []
    with scan(Path(sys.argv[1])) as found:
        for source in found.sources:
            sound = load(source.path)
            played = playable(sound.cut(best_start(sound, source.events), CLIP_SECONDS), CLIP_RATE)
            misses.append(abs(loudness(played) - TARGET_DBFS))
            peaks.append(20 * np.log10(np.abs(played.samples).max()))
            sizes.append(len(played.encode()))
    figures = {"within_2_db": np.mean(np.array(misses) <= 2), "worst_db": max(misses), "peak_dbfs": max(peaks)}
    print(json.dumps({"clips": len(sizes), "bytes": max(sizes)} | {k: round(float(v), 3) for k, v in figures.items()}))


if __name__ == "__main__":
    main()
