"""The study report over a million answers, in turns with release 0.1.0.

    python -m benchmarks.report [ANSWERS]

Answers that 0.1.0 stored have random ids, and are slower to read, so an upgraded database is timed too.
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks import released

STEPS = Path(__file__).with_name("report_steps.py").resolve()


def main(answers: int, folder: Path) -> None:
    old = released.unpack("0.1.0", folder)
    sites = {"0.1.0": old, "upgraded": released.HERE, "new": released.HERE}

    def step(site: str, name: str, count: int = answers) -> str:
        return released.run(sites[site], STEPS, name, count, DATABASE_URL=f"sqlite:///{folder}/{site}.sqlite3")

    step("0.1.0", "prepare")
    shutil.copy(folder / "0.1.0.sqlite3", folder / "new.sqlite3")
    step("0.1.0", "store")
    shutil.copy(folder / "0.1.0.sqlite3", folder / "upgraded.sqlite3")
    step("upgraded", "store", 0)
    step("new", "store")
    turns = [{site: float(step(site, "open")) for site in sites} for _ in range(5)]
    for site in sites:
        seconds, share = median(one[site] for one in turns), median(one[site] / one["0.1.0"] for one in turns)
        print(json.dumps({"site": site, "seconds": round(seconds, 2), "share_of_0.1.0": round(share, 2)}))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="auscult-benchmark-") as scratch:
        main(int(sys.argv[1]) if sys.argv[1:] else 1_000_000, Path(scratch))
