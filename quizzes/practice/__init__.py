"""Lessons, graded levels, adaptive practice and progress."""
