"""Times a first start against a loopback copy of the sets: `python -m benchmarks.first_start DATA`.

It also counts the library that results, by set, class and evidence.
"""

import json
import sqlite3
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from classifier.evidence import Evidence
from tests.mirror import first_start_mirror, publisher
from tests.serving import Site

COUNTS = """SELECT dataset, clip.label, evidence, count(*) FROM sounds_clip clip
    JOIN sounds_recording recording ON recording.id = recording_id GROUP BY 1, 2, 3"""
MOMENTS = {"listening": "Filling the library", "first_quiz": "is running at", "filled": "from SPRSound"}


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        data, seconds = Path(scratch, "data"), {}
        with publisher(first_start_mirror(Path(sys.argv[1]), Path(scratch, "mirror"))) as (url, _):
            began, site = time.monotonic(), Site(data, AUSCULT_OFFLINE=0, AUSCULT_SOUNDS_URL=url)
            try:
                for name, words in MOMENTS.items():
                    site.printed(words)
                    seconds[name] = round(time.monotonic() - began, 1)
            finally:
                site.__exit__()
        counts: dict[str, dict[str, int]] = {}
        with closing(sqlite3.connect(data / "auscult.sqlite3")) as database:
            for dataset, label, evidence, count in database.execute(COUNTS):
                counts.setdefault(f"{dataset} {label}", {})[Evidence(evidence).display] = count
        megabytes = round(sum(path.stat().st_size for path in data.rglob("*")) / 1e6)
        print(json.dumps({"seconds": seconds, "megabytes": megabytes, "clips": counts}, indent=1))


if __name__ == "__main__":
    main()
