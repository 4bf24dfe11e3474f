"""A user's own recordings, private to them."""
