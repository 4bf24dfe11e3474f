"""Backups that outlast upgrades and kinds of database.

One zip holds `auscult.json`, `secret_key`, `tables/NAME.jsonl` and `media/`. Rows are read and written through the
models as the recorded migrations define them, so any later release can load them and then migrate.
"""
