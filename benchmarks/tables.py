"""How the time to read a table grows with its rows.

python -m benchmarks.tables
"""

import json
import time
from collections.abc import Callable

from benchmarks import scratch  # noqa: F401  (it sets Django up)
from classifier.datasets import audacity, own
from quizzes.cohorts.rosters import read_roster
from quizzes.reports import sheet

CLASSES = ("normal", "crackles", "expiratory wheeze", "rhonchi")
Reader = tuple[int, str, Callable[[int], str], Callable[[bytes], object]]
"""The smaller number of rows, the header, a row, and what reads them."""
READERS: dict[str, Reader] = {
    "roster": (
        500,
        "Name,Email,ID",
        lambda n: f"Zoë Lee{n},s{n}@example.edu,{n:07}",
        lambda data: read_roster(data, {}),
    ),
    "answers": (
        20_000,
        "Participant,Level,Item,Correct answer,Response",
        lambda n: f"L{n // 50},MS{n // 50 % 4 + 1},{n % 50},{CLASSES[n % 50 % 4]},{CLASSES[n % 3]}",
        sheet.read,
    ),
    "manifest": (10_000, "File,Finding,MRN", lambda n: f"{n}.wav,{CLASSES[n % 4]},{n // 3}", own.read_manifest),
    "audacity": (2_000, "", lambda n: f"{n % 500}\t{n % 500}.5\twheeze", lambda data: audacity.parse(data.decode())),
}


def cpu_seconds(read: Callable[[bytes], object], data: bytes) -> float:
    times = []
    for _ in range(3):
        started = time.process_time()
        read(data)
        times.append(time.process_time() - started)
    return min(times)


def main() -> None:
    for name, (rows, header, row, read) in READERS.items():
        few, many = (
            cpu_seconds(read, "\n".join([header, *map(row, range(count))]).encode()) for count in (rows, 10 * rows)
        )
        print(
            json.dumps(
                {"table": name, "rows": 10 * rows, "seconds": round(many, 3), "over_a_tenth": round(many / few, 1)}
            )
        )


if __name__ == "__main__":
    main()
