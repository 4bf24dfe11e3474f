"""Signing in with a school account.

Only `protocols` needs django-allauth, and it is imported only when single sign-on is on. It finds out who the school
says someone is. The rest decides what follows, and keeps its own table, so a site's data is the same on or off.
"""
