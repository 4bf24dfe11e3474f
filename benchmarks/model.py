"""The shipped model's speed, beside the front of Kim et al.'s pipeline, on one thread.

    python -m benchmarks.model

VGG16's convolutions have random weights here: only their time counts.
"""

import json
import resource
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from torch import nn

from classifier.audio import Sound
from classifier.decoding import load
from classifier.findings import Finding
from classifier.model import Model
from classifier.simulator import simulate

VGG16 = ((64, 2), (128, 2), (256, 3), (512, 3), (512, 3))
RECORDING_SECONDS = (9.216, 15.36)
"""SPRSound's two lengths."""


def vgg16() -> nn.Module:
    layers, inputs = list[nn.Module](), 3
    for width, depth in VGG16:
        for _ in range(depth):
            layers += [nn.Conv2d(inputs, width, 3, padding=1), nn.ReLU(inplace=True)]
            inputs = width
        layers.append(nn.MaxPool2d(2))
    return nn.Sequential(*layers).eval()


def saved(folder: Path, seconds: float, rate: int) -> Path:
    samples = np.resize(simulate(Finding.WHEEZES, 1).sound.at(rate).samples, round(seconds * rate))
    (path := folder / f"{seconds}.wav").write_bytes(Sound(samples, rate).encode())
    return path


def timed(work: Callable[[Path], object], path: Path, repeats: int) -> float:
    """From the file, decoding included, in processor time. The first call warms up."""
    times = []
    for _ in range(repeats + 1):
        started = time.process_time()
        work(path)
        times.append(time.process_time() - started)
    return statistics.median(times[1:])


def main() -> None:
    torch.set_num_threads(1)
    model, figures = Model(), {}

    def ours(path: Path) -> object:
        return model.predict(load(path, rate=model.rate))

    with tempfile.TemporaryDirectory() as scratch:
        one, ten = (timed(ours, saved(Path(scratch), 60 * minutes, 44_100), 3) for minutes in (1, 10))
        figures["one_minute_s"], figures["ten_minutes_s"], figures["ten_over_one"] = one, ten, ten / one
        figures["peak_mb"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024

        from classifier.methods import kim  # after the memory is read

        convolutions = vgg16()

        @torch.inference_mode()
        def theirs(path: Path) -> object:
            samples = load(path, rate=kim.RATE).samples
            return convolutions(torch.cat([kim.picture(samples[span]) for span in kim.windows(len(samples))]))

        for seconds in RECORDING_SECONDS:
            path = saved(Path(scratch), seconds, 8_000)
            fast, slow = timed(ours, path, 30), timed(theirs, path, 5)
            figures |= {f"{seconds}s_ours_ms": 1000 * fast, f"{seconds}s_paper_ms": 1000 * slow}
            figures[f"{seconds}s_ratio"] = slow / fast
    print(json.dumps({name: round(value, 2) for name, value in figures.items()}))


if __name__ == "__main__":
    main()
