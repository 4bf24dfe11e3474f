"""Plumbing that the apps share: errors, media responses, commands, template filters."""
