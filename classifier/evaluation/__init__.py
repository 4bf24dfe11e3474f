"""Scores a model on patients that the scoring fold never heard."""
