"""How far Bring it out lifts real findings: `python -m benchmarks.bring_it_out DATA`. It runs in Chromium.

One figure is the level in the marks over the level outside them. The other is how far the finding stands out inside
its marks: a tone's band over the other frequencies, and the sharpest 4 ms of crackles over their median.
"""

import base64
import json
import shutil
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from classifier.audio import Samples, Sound, frame_power
from classifier.clipping import best_start, events_within
from classifier.datasets.scanning import scan
from classifier.decoding import decode, load
from classifier.explanation import Focus, focus_of
from classifier.limits import CLIP_SECONDS
from classifier.loudness import CLIP_RATE, playable
from classifier.measurement import measure

MODULE = (Path(__file__).parent.parent / "static/js/lifting.js").read_text().replace("export ", "")
LIFT = """([wav, focus]) => {
    const lifted = liftWav(Uint8Array.from(atob(wav), (one) => one.charCodeAt(0)).buffer, focus, 1);
    return btoa(Array.from(new Uint8Array(lifted), (byte) => String.fromCharCode(byte)).join(""));
}"""
EACH = 40


def contrasts(sound: Sound, focus: list[Focus]) -> list[float]:
    """In decibels."""
    marked, within = np.zeros(len(sound.samples), bool), []
    for one in focus:
        marked[span := slice(round(one.start * sound.rate), round(one.end * sound.rate))] = True
        part = sound.samples[span]
        if one.brief:
            within.append(np.percentile(power := frame_power(part, 32), 95) / np.median(power))
        else:
            power, hertz = np.abs(np.fft.rfft(part)) ** 2, np.fft.rfftfreq(len(part), 1 / sound.rate)
            band = (hertz >= one.low_hz) & (hertz <= one.high_hz)
            within.append(power[band].sum() / power[~band].sum())
    ratios = [np.mean(sound.samples[marked] ** 2) / np.mean(sound.samples[~marked] ** 2), np.median(within)]
    return [float(10 * np.log10(ratio)) for ratio in ratios]


def main() -> None:
    gains: dict[str, list[Samples]] = defaultdict(list)
    with sync_playwright() as playwright, scan(Path(sys.argv[1])) as found:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.add_script_tag(content=MODULE)
        for source in found.sources:
            if source.label not in ("crackles", "wheezes", "rhonchi") or len(gains[source.label]) == EACH:
                continue
            start = best_start(sound := load(source.path), source.events)
            clip = playable(sound.cut(start, CLIP_SECONDS), CLIP_RATE)
            if focus := focus_of(source.label, events_within(source.events, start, clip.seconds), measure(clip)):
                sent = [base64.b64encode(clip.encode()).decode(), [one._asdict() for one in focus]]
                lifted = decode(base64.b64decode(page.evaluate(LIFT, sent)))
                gains[source.label].append(np.subtract(contrasts(lifted, focus), contrasts(clip, focus)))
    for label, rows in gains.items():
        over, within = np.percentile(rows, (10, 50, 90), axis=0).T.round(1).tolist()
        print(json.dumps({"label": label, "clips": len(rows), "over_the_rest_db": over, "within_marks_db": within}))


if __name__ == "__main__":
    main()
