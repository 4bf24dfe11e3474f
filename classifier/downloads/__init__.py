"""Fetches the public data sets from their publishers, or from a mirror."""
