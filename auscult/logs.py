"""Logs say what failed and where, and nothing of who or with what."""

import logging
import re
import traceback
from typing import Any

SECRET_PATHS = re.compile(r"/(setup|seat|join|password/set|lti/(?:register|enter|pick))/\S+")


class Discreet(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        record.exc_text = None  # another handler may have left its own
        return SECRET_PATHS.sub(r"/\1/…", super().format(record))

    def formatException(self, exc_info: Any) -> str:
        """Without the errors' messages, which can quote a file's name, a row or an answer."""
        parts, error, seen = [], exc_info[1], set()
        while error and id(error) not in seen:
            seen.add(id(error))
            cause = f": {error.strerror}" if isinstance(error, OSError) and error.strerror else ""
            parts.append(f"{''.join(traceback.format_tb(error.__traceback__))}{type(error).__qualname__}{cause}")
            error = error.__cause__ or error.__context__
        return "Traceback (most recent call last):\n" + "\nwhich led to\n".join(reversed(parts))
