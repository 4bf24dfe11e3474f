import secrets
import time
from uuid import UUID


def time_ordered_id() -> UUID:
    """A version 7 UUID. Rows that are made together lie together in its index, so reading them back is fast."""
    milliseconds = time.time_ns() // 1_000_000
    return UUID(int=milliseconds << 80 | 7 << 76 | secrets.randbits(12) << 64 | 2 << 62 | secrets.randbits(62))
