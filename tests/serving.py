"""Runs the product as its users do: `auscult serve` in its own process, with a real worker."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import yaml

# AUSCULT_TEST_COMMAND tries an installed `auscult` in place of this checkout's.
INSTALLED = os.environ.get("AUSCULT_TEST_COMMAND")
MANAGE = [INSTALLED] if INSTALLED else [sys.executable, str(Path(__file__).parent.parent / "manage.py")]


def environment(data, **variables):
    inherited = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    return inherited | {"AUSCULT_DATA_DIR": str(data)} | {name: str(value) for name, value in variables.items()}


def run(data, *arguments, **variables):
    return subprocess.run(
        [*MANAGE, *map(str, arguments)], env=environment(data, **variables), capture_output=True, text=True
    )


def deployed(service):
    """The command that the Compose file gives a service, from this environment."""
    compose = yaml.safe_load((Path(__file__).parent.parent / "deploy" / "compose.yaml").read_text())
    program, *arguments = compose["services"][service]["command"]
    return [Path(sys.executable).with_name(program), *arguments]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def running(command, port=None, **options):
    """A process of the test's own, which is killed afterwards with its children."""
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, **options)
    try:
        if port:
            until(lambda: listening(port))
        yield process
    finally:
        if process.poll() is None:
            for one in (*process.children(recursive=True), process):
                with suppress(psutil.NoSuchProcess):
                    one.kill()
        process.wait()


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
            options = {"cwd": data.parent, "env": environment(data, **variables), "stdout": log, "stderr": log}
            self.process = subprocess.Popen(command, **options)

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
