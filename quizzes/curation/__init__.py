"""Educators bring their own sounds, and correct or retire the library's."""
