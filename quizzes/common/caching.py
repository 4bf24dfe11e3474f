"""A Redis cache that the site can do without."""

import logging
import time
from collections.abc import Callable
from typing import Any

from django.core.cache.backends.redis import RedisCache
from redis import RedisError

logger = logging.getLogger(__name__)
REST_SECONDS = 10


class OptionalRedis(RedisCache):
    """After a failure it misses for a while without asking, so that no request waits for a dead server."""

    _down_until = 0.0

    def _attempt(self, call: Callable[[], Any], fallback: Any) -> Any:
        if time.monotonic() < OptionalRedis._down_until:
            return fallback
        try:
            return call()
        except RedisError as error:
            logger.warning("The cache cannot be reached, and the site goes on without it: %s", error)
            OptionalRedis._down_until = time.monotonic() + REST_SECONDS
            return fallback

    def get(self, key: Any, default: Any = None, version: int | None = None) -> Any:
        return self._attempt(lambda: RedisCache.get(self, key, default, version), default)

    def set(self, *args: Any, **kwargs: Any) -> None:
        self._attempt(lambda: RedisCache.set(self, *args, **kwargs), None)
