"""A second web process for `serve`, on the same socket.

Python runs one thread at a time, so one process leaves a second core idle while a class arrives.
"""

import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

from django.db import connections


class SecondServer:
    """Make it before any thread or broker connection. It serves after `release`, and ends with its parent."""

    def __init__(self, serve: Callable[[], None]) -> None:
        self._pipe = self._pid = 0
        if sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2:  # elsewhere, forking is absent or unsafe
            return
        connections.close_all()
        waiting, self._pipe = os.pipe()
        self._pid = os.fork()
        if self._pid:
            os.close(waiting)
            return
        try:
            os.close(self._pipe)
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            if os.read(waiting, 1):
                threading.Thread(target=serve, daemon=True).start()
                os.read(waiting, 1)
        finally:
            os._exit(0)

    def release(self) -> None:
        if self._pid:
            with suppress(BrokenPipeError):  # the first process serves alone then
                os.write(self._pipe, b"!")

    def stop(self) -> None:
        if self._pid:
            os.close(self._pipe)
            os.waitpid(self._pid, 0)
