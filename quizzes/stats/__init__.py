"""Statistics as pure functions over arrays. Nothing here knows Django."""
