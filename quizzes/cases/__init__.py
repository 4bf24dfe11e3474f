"""Clinical cases: a history, a chest to examine, and what its sounds suggest."""
