"""Accounts, guests and training levels."""
