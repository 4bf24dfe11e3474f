"""Runs the product as its users do: `auscult serve` in its own process, with a real worker."""

import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

MANAGE = [sys.executable, str(Path(__file__).parent.parent / "manage.py")]


def environment(data, **variables):
    inherited = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    return inherited | {"AUSCULT_DATA_DIR": str(data)} | {name: str(value) for name, value in variables.items()}


def run(data, *arguments, **variables):
    return subprocess.run(
        [*MANAGE, *map(str, arguments)], env=environment(data, **variables), capture_output=True, text=True
    )


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.1)
    return result


class Site:
    def __init__(self, data, port=0, **variables):
        self.data, self.log = data, data.with_suffix(".log")
        with self.log.open("w") as log:
            command = [*MANAGE, "serve", "--port", str(port)]
            self.process = subprocess.Popen(command, env=environment(data, **variables), stdout=log, stderr=log)

    @property
    def output(self):
        return self.log.read_text()

    def printed(self, pattern, seconds=400):
        def found():
            assert self.process.poll() is None, self.output
            return re.search(pattern, self.output)

        return until(found, seconds)[0]

    def __enter__(self):
        try:
            self.url = self.printed(r"(?<=running at )http://[\d.:]+(?=/)")
        except BaseException:
            self.process.kill()
            raise
        return self

    def __exit__(self, *details):
        self.process.send_signal(signal.SIGINT)
        self.process.wait(30)
