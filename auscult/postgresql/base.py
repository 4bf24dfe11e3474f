import time

from django.db.backends.postgresql import base
from psycopg import OperationalError

PING_SECONDS = 5


class DatabaseWrapper(base.DatabaseWrapper):
    """Django pings the server before each request, which doubles the queries of most. This pings every few seconds."""

    _next_ping = 0.0

    def is_usable(self) -> bool:
        if self.connection is None or self.errors_occurred or time.monotonic() > self._next_ping:
            self._next_ping = time.monotonic() + PING_SECONDS
            return super().is_usable()
        try:
            # Neither read waits. If the server has stopped, the first takes its farewell and the second finds the end.
            self.connection.pgconn.consume_input()
            self.connection.pgconn.consume_input()
        except OperationalError:
            return False
        return True
