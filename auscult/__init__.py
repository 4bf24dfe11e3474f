"""Wiring only: settings, URLs, the Celery app, base templates and `serve`."""
