"""A site of one release, in its own data folder, with real server processes on loopback."""

import json
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil
import yaml

from benchmarks import released

STEPS = Path(__file__).with_name("site_steps.py").resolve()


@dataclass
class Site:
    source: Path
    folder: Path
    database: str = ""

    @property
    def settings(self) -> dict[str, str]:
        return {"AUSCULT_DATA_DIR": str(self.folder), "DATABASE_URL": self.database}

    def step(self, *arguments: object) -> Any:
        return json.loads(released.run(self.source, STEPS, *arguments, **self.settings))

    @contextmanager
    def _running(self, *arguments: object) -> Iterator[psutil.Process]:
        with (self.folder / "log").open("a") as log:
            options: dict[str, Any] = {"env": released.environment(self.source, **self.settings), "cwd": self.source}
            process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=log, stderr=log, **options)
        try:
            yield psutil.Process(process.pid)
        finally:
            process.terminate()
            process.wait()

    @contextmanager
    def serving(self, processes: int = 0) -> Iterator[tuple[str, list[psutil.Process]]]:
        """The address and the web processes: gunicorn's as Compose runs it, or with none `auscult serve`."""
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        (self.folder / "log").write_text("")
        with ExitStack() as stack:
            if processes:
                deployed = yaml.safe_load((self.source / "deploy/compose.yaml").read_text())["services"]["web"][
                    "command"
                ]
                server = stack.enter_context(
                    self._running("-m", *deployed, "--workers", processes, "--bind", f"127.0.0.1:{port}")
                )
                stack.enter_context(self._running("manage.py", "worker"))
            else:
                server = stack.enter_context(self._running("manage.py", "serve", "--port", port))
            _await(url := f"http://127.0.0.1:{port}")
            yield (
                url,
                server.children()
                if processes
                else [server, *(one for one in server.children() if "serve" in one.cmdline())],
            )


def _await(url: str) -> None:
    for _ in range(120):
        time.sleep(1)
        with suppress(OSError), urllib.request.urlopen(f"{url}/healthz"):
            time.sleep(5)  # for the worker, which takes longer
            return
    sys.exit("The site did not start.")


def site_cpu_seconds() -> float:
    """What the whole machine has used, less this process, which plays the learners. So run nothing else."""
    machine, own = psutil.cpu_times(), psutil.Process().cpu_times()
    return machine.user + machine.nice + machine.system + getattr(machine, "softirq", 0) - own.user - own.system
