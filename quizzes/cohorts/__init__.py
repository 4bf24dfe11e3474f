"""Cohorts: who is in them, and how they get in."""
