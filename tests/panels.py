"""Panels for tests. Their readers say what a test tells them to."""

from quizzes.panels import lifecycle, readings
from quizzes.panels.models import Panel


def started(owner, clips, readers=3, **settings):
    names = [f"Reader {letter}" for letter in "ABCDEFG"[:readers]]
    panel = Panel(title="Spring", owner=owner, **settings)
    return lifecycle.create(panel=panel, clips=clips, readers=names, adjudicator="Third ear")


def say(reader, clip, words, marks=()):
    """`words` are findings with spaces between, or "?" for "cannot tell"."""
    findings = [] if words == "?" else words.split()
    return readings.store(reader=reader, panel_clip=reader.panel.clips.get(clip=clip), findings=findings, marks=marks)


def closed(owner, votes, **settings):
    """`votes` holds, by clip, what each reader says in turn."""
    panel = started(owner, list(votes), max(map(len, votes.values())), **settings)
    for clip, said in votes.items():
        for reader, words in zip(panel.readers.all(), said, strict=False):
            say(reader, clip, words)
    lifecycle.apply(panel=panel, by=owner)
    return panel


def now(clip):
    clip.refresh_from_db()
    return clip.detail or clip.label, "confirmed" if clip.confirmed else "disputed" if clip.disputed else ""
