"""A class arrives at once and sits one assessment: on release 0.1.0, and then on this one.

python -m benchmarks.load --learners 500 --arriving 60
python -m benchmarks.load --learners 1000 --arriving 120 --processes 2 --postgres postgres://USER@HOST:PORT
"""

import argparse
import asyncio
import json
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import psycopg

from benchmarks import crowd, released
from benchmarks.servers import Site, site_cpu_seconds


def _summary(seconds: list[float]) -> dict[str, float]:
    shares = 1000 * np.percentile(seconds, (50, 95, 99))
    return {"n": len(seconds)} | dict(zip(("p50", "p95", "p99"), shares.round().tolist(), strict=True))


def _database(server: str, name: str) -> str:
    with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
        if not connection.execute("SELECT 1 FROM pg_database WHERE datname = %s", [name]).fetchone():
            connection.execute(f"CREATE DATABASE {name}")
    return f"{server}/{name}"


def measure(site: Site, given: argparse.Namespace) -> dict[str, Any]:
    site.step("fill")
    way_in = site.step("assessment", given.feedback)
    with site.serving(given.processes) as (url, web):
        if given.importing:
            site.step("start_import", given.importing.resolve())
        began, used = time.monotonic(), site_cpu_seconds()
        tally = asyncio.run(crowd.crowd(url, given.learners, given.arriving, given.seconds, **way_in))
        by_kind = tally.seconds(began)
        figures = {
            "started": len(tally.started),
            "errors": tally.errors,
            "cpu_ms_per_learner": round(1000 * (site_cpu_seconds() - used) / given.learners),
            "ms": {"all": _summary([took for _, _, took in tally.requests])}
            | {kind: _summary(seconds) for kind, seconds in by_kind.items()},
            "web_mb": [round(one.memory_info().rss / 1e6) for one in web],
        }
    stored, log = site.step("answers", way_in["assessment"]), (site.folder / "log").read_text()
    return figures | {"each_stored_once": stored == tally.acknowledged, "logged_errors": log.count(" ERROR ")}


def main(scratch: Path) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--learners", type=int, default=500)
    parser.add_argument("--arriving", type=float, default=60, help="seconds over which they follow the link")
    parser.add_argument("--seconds", type=float, default=60, help="how long they all go on after that")
    parser.add_argument("--processes", type=int, default=0, help="gunicorn's; by default, `auscult serve`")
    parser.add_argument("--postgres", help="a server on which databases may be made; by default, SQLite")
    parser.add_argument("--feedback", choices=["each", "end"], default="each", help="each adds the pictures")
    parser.add_argument("--importing", type=Path, help="a zip that the worker imports meanwhile")
    parser.add_argument("--alone", action="store_true", help="leave out release 0.1.0")
    parser.add_argument(
        "--keep", type=Path, default=scratch, help="a folder that keeps the filled sites for the next run"
    )
    given, results = parser.parse_args(), {}
    sources = (
        {"new": released.HERE} if given.alone else {"old": released.unpack("0.1.0", scratch), "new": released.HERE}
    )
    for name, source in sources.items():
        database = _database(given.postgres, f"auscult_benchmark_{name}") if given.postgres else ""
        results[name] = measure(
            Site(source, given.keep.resolve() / f"{name}{'-postgres' * bool(database)}", database), given
        )
        print(name, json.dumps(results[name]), flush=True)
    if old := results.get("old"):
        new = results["new"]
        shares = {kind: round(one["p95"] / old["ms"][kind]["p95"], 3) for kind, one in new["ms"].items()}
        cpu = round(new["cpu_ms_per_learner"] / old["cpu_ms_per_learner"], 2)
        print(json.dumps({"p95_share_of_0.1.0": shares, "cpu_share_of_0.1.0": cpu}))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="auscult-benchmark-") as folder:
        main(Path(folder))
