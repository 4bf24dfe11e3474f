"""Waitress's loop, with idle connections left out of each pass.

Its own loop asks every open connection what it wants, several times for each request. With a lecture hall's worth of
browsers holding theirs open, that took more time than the site's own work.
"""

import selectors
import time
from typing import Any

from waitress import wasyncore
from waitress.channel import HTTPChannel

SWEEP_SECONDS = 1
SMALL_REPLY = 500_000


class Connections(dict[int, Any]):
    """Waitress's sockets by their number. Give it to `create_server` as `map`."""

    def __init__(self) -> None:
        super().__init__()
        self.selector = selectors.DefaultSelector()
        self.watched: dict[int, int] = {}
        self.busy: set[int] = set()

    def __setitem__(self, number: int, dispatcher: Any) -> None:
        super().__setitem__(number, dispatcher)
        self.busy.add(number)

    def __delitem__(self, number: int) -> None:
        super().__delitem__(number)
        self.busy.discard(number)
        self._watch(number, 0)

    def _watch(self, number: int, events: int) -> None:
        if events == self.watched.get(number, 0):
            return
        if self.watched.pop(number, 0):
            self.selector.unregister(number)
        if events:
            self.selector.register(number, events)
            self.watched[number] = events

    def _ask(self, number: int) -> None:
        one = self[number]
        # Read first: a thread that ends a request may leave a reply to send, and nothing changes after that.
        waiting = isinstance(one, HTTPChannel) and not one.requests
        if isinstance(one, HTTPChannel) and not waiting and one.total_outbufs_len < SMALL_REPLY and not one.will_close:
            # Its thread sends a small reply by itself, and wakes this loop when it is done. Watching it would spin.
            return self._watch(number, 0)
        events = selectors.EVENT_READ * bool(one.readable())
        events |= selectors.EVENT_WRITE * bool(one.writable() and not one.accepting)
        self._watch(number, events)
        if waiting and events == selectors.EVENT_READ:
            self.busy.discard(number)
        return None

    def run(self) -> None:
        sweep_at = 0.0
        while self:
            if time.monotonic() > sweep_at:  # for those that waitress has marked as timed out
                self.busy.update(self)
                sweep_at = time.monotonic() + SWEEP_SECONDS
            for number in list(self.busy):
                self._ask(number)
            for key, events in self.selector.select(SWEEP_SECONDS):
                for event, handle in ((selectors.EVENT_READ, wasyncore.read), (selectors.EVENT_WRITE, wasyncore.write)):
                    if events & event and key.fd in self:
                        self.busy.add(key.fd)
                        handle(self[key.fd])
