"""Sound in, findings out. Nothing in this package knows Django."""
