"""Reading panels: blind reading, what it does to labels, and what quizzes and retraining make of that."""

import re
from collections import Counter

import pytest
from django.test import Client

from classifier.findings import Event, Finding
from quizzes.attempts import starting
from quizzes.common.errors import Conflict
from quizzes.curation import editing
from quizzes.panels import lifecycle, readings
from quizzes.panels.consensus import agreed_findings
from quizzes.panels.models import Panel
from quizzes.panels.reference import Reference, Source, references
from quizzes.retraining.selection import DISPUTED, select
from quizzes.sounds.models import Clip
from tests import factories
from tests.factories import LABELS, post, signed_in
from tests.panels import closed, now, say, started

FORM = {"title": "Spring", "dataset": "sprsound", "pick": "practice", "per_label": 2, "readers": "A\nB", "rule": "all"}


@pytest.mark.parametrize(
    ("votes", "by_all", "by_majority"),
    [
        ("w w w", "w", "w"),
        ("w w r", "", "w"),
        ("w w ?", "", "w"),
        ("w ?", "", ""),
        ("? ? ?", "", ""),
        ("w w r r", "", ""),
        ("cw cw w", "", "cw"),
        ("w", "", ""),
    ],
)
def test_what_counts_as_agreement(votes, by_all, by_majority):
    said = [list(vote.strip("?")) for vote in votes.split()]
    assert (agreed_findings(said, "all"), agreed_findings(said, "majority")) == (list(by_all), list(by_majority))


def test_picking_clips(educator, colleague, library):
    kept, doubted = factories.clip("wheezes", reserved=True), factories.clip("normal", ai="wheezes")
    private = factories.clip("wheezes", reserved=True, ai="normal")
    private.recording.owner = colleague
    private.recording.save()
    client = signed_in(educator)

    def made(**changes):
        client.post("/library/panels/new/", FORM | changes)
        return Panel.objects.first(), set(Clip.objects.filter(panel_clips__panel=Panel.objects.first()))

    panel, clips = made(pick="assessments")
    assert Counter(clip.label for clip in clips) == dict.fromkeys(LABELS, 2)
    assert kept in clips
    assert private not in clips
    assert not panel.ai_doubted
    panel, clips = made(pick="doubted")
    assert clips == {doubted}
    assert panel.ai_doubted
    for reader, words in zip(panel.readers.all(), ("normal", "wheezes"), strict=True):
        say(reader, doubted, words)
    lifecycle.apply(panel=panel, by=educator)
    assert "flatter the AI" in client.get(f"/library/panels/{panel.pk}/").text
    panel, clips = made(pick="disputed")
    assert clips == {doubted}
    assert panel.ai_doubted
    for changes, cause in (
        ({"readers": "A"}, "at least two readers"),
        ({"readers": "A\na"}, "on this panel already"),
        ({"adjudicator": "B"}, "on this panel already"),
        ({"pick": "uploaded"}, "no such clips"),
    ):
        assert cause in client.post("/library/panels/new/", FORM | changes).text
    assert Panel.objects.count() == 3


def test_a_reader_learns_nothing_but_the_sound(educator, settings):
    settings.AUSCULT_GUESTS = False
    clips = factories.clips(3, reserved=True, events=[Event(1, 2, Finding.WHEEZES).as_dict()])
    first, second, third, _ = started(educator, clips).readers.all()
    for clip in clips:
        say(second, clip, "stridor")
    assert len({tuple(readings.queue(one).values()) for one in (first, second, third)}) == 3

    client, path = Client(), f"/api/v1/readers/{first.token}/"
    keys = [one["key"] for one in client.get(path).json()["clips"]]
    assert len({client.get(f"{path}{key}/").text.replace(key, "") for key in keys}) == 1
    blind = client.get(f"{path}{keys[0]}/").json()
    assert not re.search("wheez|stridor|Reader", str(blind))
    assert b"".join(client.get(blind["audio"]).streaming_content) == factories.AUDIO
    assert client.get(blind["audio"].replace(first.token, second.token)).status_code == 404
    assert "Reader B" not in client.get(f"/read/{first.token}/").text
    assert "stridor" not in signed_in(educator).get(f"/library/panels/{first.panel_id}/").text.lower()

    signed_in(educator).post(f"/library/panels/{first.panel_id}/readers/{first.pk}/", {"renew": ""})
    assert {client.get(one).status_code for one in (blind["audio"], path, f"/read/{first.token}/")} == {404}
    lifecycle.apply(panel=(other := closed(educator, {clips[0]: ["normal"] * 2})), by=educator)
    reader = other.readers.first()
    assert client.get(f"/api/v1/readers/{reader.token}/{next(iter(readings.queue(reader)))}/audio/").status_code == 409


def test_a_reading_is_checked_stored_and_replaced(educator):
    reader = started(educator, [factories.clip("wheezes")]).readers.first()
    path = f"readers/{reader.token}/{next(iter(readings.queue(reader)))}/"
    mark = {"start": 1.0, "end": 2.0, "finding": "wheezes"}
    for body, cause in (
        ({"findings": ["normal", "wheezes"]}, "cannot be normal"),
        ({"findings": ["squawk"]}, "not a valid choice"),
        ({"findings": ["crackles"], "marks": [mark]}, "that the reading names"),
        ({"findings": ["wheezes"], "marks": [mark | {"end": 9}]}, "by 8.0 s"),
        ({"marks": []}, "required"),
    ):
        refusal = post(Client(), path, body, "put")
        assert refusal.status_code == 400
        assert cause in refusal.text
    post(Client(), path, {"findings": [], "seconds": 9}, "put")
    post(Client(), path, {"findings": ["wheezes", "crackles"], "marks": [mark], "seconds": 1}, "put")
    stored = reader.readings.get()
    assert (stored.findings, stored.marks, stored.seconds) == (["crackles", "wheezes"], [mark], 9)
    with pytest.raises(Conflict, match="has begun"):
        lifecycle.remove_reader(reader=reader)
    with pytest.raises(Conflict, match="two readings"):
        lifecycle.apply(panel=reader.panel, by=educator)


def test_closing_adjudicating_and_reopening(educator):
    marks = [Event(1, 2, Finding.FINE_CRACKLES).as_dict()]
    upheld, changed, split = (factories.clip("fine_crackles", events=marks) for _ in range(3))
    unread, blank = factories.clip("normal"), factories.clip("normal")
    Clip.objects.filter(pk=blank.pk).update(label="", detail="")
    blank.refresh_from_db()
    votes = {upheld: ["crackles"] * 3, changed: ["wheezes"] * 3, split: ["crackles", "rhonchi", "?"]}
    panel = closed(educator, votes | {unread: ["wheezes"], blank: ["crackles wheezes"] * 2})
    assert [now(clip) for clip in (upheld, changed, split, unread, blank)] == [
        ("fine_crackles", "confirmed"),
        ("wheezes", "confirmed"),
        ("fine_crackles", "disputed"),
        ("normal", ""),
        ("mixed", "confirmed"),
    ]
    assert (upheld.events, upheld.edited, changed.events, changed.edited) == (marks, False, [], True)
    chosen = select()
    assert chosen.labels[str(blank.pk)]["findings"] == ["crackles", "wheezes"]
    assert chosen.labels[str(changed.pk)]["findings"] == ["wheezes"]
    assert (chosen.left_out, chosen.confirmed) == ({DISPUTED: 1}, 3)
    with pytest.raises(Conflict, match="has closed"):
        say(panel.readers.first(), split, "rhonchi")
    with pytest.raises(Conflict, match="Reopen"):
        lifecycle.delete(panel=panel)

    adjudicator = panel.readers.last()
    (key,) = readings.queue(adjudicator)
    seen = Client().get(f"/api/v1/readers/{adjudicator.token}/{key}/").json()
    assert seen["votes"] == ["Cannot tell", "Crackles", "Rhonchi"]
    say(adjudicator, split, "?")
    assert now(split) == ("fine_crackles", "disputed")
    say(adjudicator, split, "rhonchi")
    assert now(split) == ("rhonchi", "confirmed")
    assert references([split.pk]) == {split.pk: Reference(Source.PANEL, readers=3, agreeing=1, adjudicated=True)}

    lifecycle.withdraw(panel=panel, by=educator)
    assert [now(clip) for clip in (upheld, changed, split, blank)] == [*[("fine_crackles", "")] * 3, ("", "")]
    assert (changed.events, changed.edited) == (marks, False)
    history = signed_in(educator).get(f"/library/clips/{split.pk}/").text
    assert re.search("reopened.*adjudicator ruled.*left in dispute.*came labelled as fine crackles", history, re.S)


def test_marks_are_kept_where_two_readers_share_them(educator):
    clip = factories.clip("normal", events=[Event(0, 8, Finding.NORMAL).as_dict()])
    panel = started(educator, [clip])
    for reader, spans in zip(panel.readers.all(), ([(1, 3), (6, 7)], [(2, 4)], [(2.5, 5)]), strict=False):
        say(reader, clip, "wheezes", [Event(*span, Finding.WHEEZES) for span in spans])
    lifecycle.apply(panel=panel, by=educator)
    assert now(clip) == ("wheezes", "confirmed")
    assert clip.marks == [Event(2, 4, Finding.WHEEZES)]


def test_which_of_several_opinions_stands(educator):
    clip = factories.clip("normal")
    first = closed(educator, {clip: ["wheezes"] * 2})
    simulated = closed(educator, {clip: ["crackles"] * 2}, simulated=True)
    assert now(clip) == ("wheezes", "confirmed")
    second = closed(educator, {clip: ["rhonchi"] * 2})
    assert now(clip) == ("rhonchi", "confirmed")
    lifecycle.withdraw(panel=second, by=educator)
    assert now(clip) == ("wheezes", "confirmed")
    editing.edit(clip=clip, by=educator, label="stridor", events=[])
    for panel in (first, simulated):
        lifecycle.withdraw(panel=panel, by=educator)
        assert now(clip) == ("stridor", "")
    lifecycle.apply(panel=second, by=educator)
    assert now(clip) == ("rhonchi", "confirmed")


def test_past_results_stay_and_feedback_says_what_the_panel_found(educator, learner, library, cohort):
    attempt = factories.quiz(learner, length=4)
    made = factories.assessment(cohort, 1)
    sitting = factories.sit(made, factories.seated(cohort, "ada"))
    upheld, changed, split, _ = questions = list(attempt.questions.all())
    votes = {upheld.clip: [upheld.label] * 2, changed.clip: ["stridor"] * 2, split.clip: ["?", "normal"]}
    panel = closed(educator, votes | {made.items.first().clip: ["stridor"] * 2}, simulated=True)
    assert all(one.correct for one in (*attempt.questions.all(), *sitting.questions.all()))
    client = signed_in(learner)
    said = [client.get(f"/api/v1/questions/{one.pk}/answer/").json()["feedback"]["panel"] for one in questions]
    assert said[0] == "Confirmed by a panel of 2 simulated readers."
    assert "now stridor" in said[1]
    assert "in dispute" in said[2]
    assert said[3] == ""
    assert "Published assessments use 1 of" in signed_in(educator).get(f"/library/panels/{panel.pk}/").text
    assert "simulated readers among them" in signed_in(educator).get("/library/").text
    assert "Simulated readers gave 1" in signed_in(educator).get("/library/retraining/").text


def test_quizzes_prefer_confirmed_clips_until_they_have_been_heard(educator, learner, library):
    def preferred():
        return {one.clip for pool in starting.pools("sprsound").values() for one in pool if one.preferred}

    some = [clip for index, clip in enumerate(library) if index % 12 < 4]
    closed(educator, {clip: [clip.label] * 2 for clip in some[:12]})
    assert not preferred()  # no rhonchi are confirmed
    closed(educator, {clip: [clip.label] * 2 for clip in some[12:]}, ai_doubted=True)
    assert not preferred()
    closed(educator, {clip: [clip.label] * 2 for clip in some[12:]})
    assert preferred() == {clip.pk for clip in some}
    quizzes = [[one.clip_id for one in factories.quiz(learner, length=4).questions.all()] for _ in range(6)]
    assert set(quizzes[0]) <= preferred()
    assert len({clip for quiz in quizzes for clip in quiz}) == 24
