"""The log of changes to grades, roles and rosters. It lies below every app that writes to it."""
