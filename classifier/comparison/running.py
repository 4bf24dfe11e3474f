"""Trains each method on the same folds, and collects what it says of patients that it never heard."""

import hashlib
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path

import numpy as np

from classifier.datasets.base import Source
from classifier.decoding import load
from classifier.errors import DataError
from classifier.listener import Listener, load_model
from classifier.manifest import SHIPPED
from classifier.methods import catalogue, training
from classifier.methods.base import Method
from classifier.methods.model import name_of
from classifier.methods.names import OWN
from classifier.methods.windows import Windows, digest_of
from classifier.progress import Progress, tracked
from classifier.verdict import Verdict

TIMED_RECORDINGS = 10


@dataclass
class Run:
    name: str
    verdicts: list[Verdict]
    """One for each source."""
    training_seconds: float | None
    seconds_per_recording: float
    size: int
    random_split: dict[int, Verdict]
    """For the sources that a random split held out, by their index."""


def sample(sources: list[Source], patients: int | None, seed: int) -> list[Source]:
    kept = set(np.random.default_rng(seed).permutation(sorted({one.patient_key for one in sources}))[:patients])
    return [one for one in sources if one.patient_key in kept]


def shared_folds(sources: Sequence[Source], shipped: Listener) -> dict[str, int]:
    """The shipped model's patients keep its folds, so that it competes on the very same split."""
    dealt = training.patient_folds(sources)
    kept = {patient: shipped.manifest.held_out.get(patient, fold) for patient, fold in dealt.items()}
    return kept if set(kept.values()) == set(dealt.values()) else dealt


def random_test_rows(sources: Sequence[Source], share: float, seed: int) -> list[int]:
    """Stratified by label and blind to patients, as in the sources."""
    rng, rows = np.random.default_rng(seed), defaultdict(list)
    for index, source in enumerate(sources):
        rows[name_of(source.findings)].append(index)
    return sorted(int(row) for part in rows.values() for row in rng.permutation(part)[: round(share * len(part))])


@dataclass
class Bench:
    sources: list[Source]
    digests: dict[Path, str]
    cache: Path
    seed: int
    progress: Progress

    def run(self, texts: Sequence[str], weights: Path | None, *, random_split: bool) -> list[Run]:
        """The shipped model comes first. Every method is checked before any is trained."""
        shipped = load_model(SHIPPED)
        held_out = shared_folds(self.sources, shipped)
        methods = {text: catalogue.parse(text) for text in texts if text != OWN}
        if weights and not any(method.cached for _, method in methods.values()):
            raise DataError("Only the kim methods have an extractor to load --weights into.")
        pretrained = {
            text: method.pretrained(weights if method.cached else None) for text, (_, method) in methods.items()
        }
        runs = [Run(OWN, self._verdicts(OWN, shipped, self.sources), None, *self._cost(SHIPPED), {})]
        for text, (name, method) in methods.items():
            windows = Windows(method, pretrained[text]).keep_in(self.cache)
            path = self._trained(name, windows, self.sources, held_out)
            model = load_model(path, cache=self.cache)
            verdicts, seconds = self._verdicts(name, model, self.sources), model.manifest.recipe["fitting_seconds"]
            flattered = self._on_random_split(name, windows) if random_split else {}
            runs.append(Run(text, verdicts, seconds, *self._cost(path), flattered))
        return runs

    def _on_random_split(self, name: str, windows: Windows) -> dict[int, Verdict]:
        if not (rows := random_test_rows(self.sources, windows.method.test_share, self.seed)):
            raise DataError("There are too few recordings for a random split.")
        apart = [replace(source, patient=f"{source.patient}#{index}") for index, source in enumerate(self.sources)]
        path = self._trained(name, windows, apart, {apart[row].patient_key: 0 for row in rows})
        verdicts = self._verdicts(name, load_model(path, cache=self.cache), [apart[row] for row in rows])
        return dict(zip(rows, verdicts, strict=True))

    def _trained(self, name: str, windows: Windows, sources: Sequence[Source], held_out: dict[str, int]) -> Path:
        """Kept, so that a stopped comparison goes on, and a wider one repeats nothing."""
        path = (
            self.cache
            / "models"
            / version("auscult-trainer")
            / f"{name}-{self._fingerprint(windows.method, sources, held_out)}"
        )
        path = path.with_name(f"{path.name}-{digest_of(windows.pretrained)[:6]}.safetensors")
        if not path.exists():
            training.train(name, windows, sources, held_out, path, self.seed, self.progress)
        return path

    def _fingerprint(self, method: Method, sources: Sequence[Source], held_out: dict[str, int]) -> str:
        data = [(self.digests[one.path], one.patient_key, name_of(one.findings), one.events) for one in sources]
        return hashlib.sha256(repr((method, self.seed, data, sorted(held_out.items()))).encode()).hexdigest()[:12]

    def _verdicts(self, name: str, model: Listener, sources: Sequence[Source]) -> list[Verdict]:
        return [
            model.predict(load(one.path, rate=model.rate), dataset=one.dataset, patient=one.patient)
            for one in tracked(sources, f"{name}: scoring", self.progress)
        ]

    def _cost(self, path: Path) -> tuple[float, int]:
        """The median time for a new patient's recording, through every fold and with no cache; and the file's size."""
        model, times = load_model(path), []
        for source in self.sources[:: max(len(self.sources) // TIMED_RECORDINGS, 1)][:TIMED_RECORDINGS]:
            started = time.perf_counter()
            model.predict(load(source.path, rate=model.rate))
            times.append(time.perf_counter() - started)
        return float(np.median(times)), path.stat().st_size
