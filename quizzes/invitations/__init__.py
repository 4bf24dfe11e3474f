"""Invitations and reminders by mail, for a site that has a mail server."""
