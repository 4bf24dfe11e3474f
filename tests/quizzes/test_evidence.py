import re

import numpy as np
import pytest

from classifier.audio import Sound
from classifier.evidence import Evidence, Heard, evidence_of, is_textbook
from classifier.findings import Event, Finding
from classifier.loudness import CLIP_RATE, playable
from classifier.measurement import measure
from classifier.simulator import simulate
from quizzes.assessments.models import Assessment
from quizzes.attempts import results, starting
from quizzes.attempts.models import Attempt
from quizzes.practice import lessons, rounds
from quizzes.sounds import library as clips
from tests import factories
from tests.factories import signed_in


def heard(finding, seed=0):
    made = simulate(Finding(finding), seed)
    return made.events, measure(playable(made.sound, CLIP_RATE))


@pytest.mark.parametrize(
    ("spans", "level"),
    [([(1, 2)], Evidence.THIN), ([(1, 2), (1.5, 3)], Evidence.THIN), ([(1, 2), (4, 5)], Evidence.MARKED)],
)
def test_a_finding_must_be_marked_twice(spans, level):
    events = [Event(*span, Finding.WHEEZES) for span in spans] + [Event(6, 7, Finding.NORMAL)]
    assert evidence_of("wheezes", events, None) is level


def test_an_untimed_label_must_be_borne_out_by_the_signal():
    assert evidence_of("wheezes", (), heard("wheezes")[1]) is Evidence.LABELLED
    assert evidence_of("wheezes", (), heard("normal")[1]) is Evidence.THIN


def test_a_normal_clip_must_hold_breaths():
    hiss = Sound(np.random.default_rng(0).normal(0, 0.05, 8 * CLIP_RATE).astype("float32"), CLIP_RATE)
    events, breathing = heard("normal")
    assert evidence_of("normal", events, measure(hiss)) is Evidence.NO_BREATHS
    assert evidence_of("normal", events, breathing) is Evidence.MARKED


@pytest.mark.parametrize("seed", range(100, 105))
def test_simulated_stridor_is_high_and_dominates_the_breathing(seed):
    events, acoustics = heard("stridor", seed)
    tone = Heard.at_marks("stridor", events, acoustics).typical_tone
    assert tone.hertz > 500
    assert tone.over_db >= 6


def test_a_low_tone_is_no_example_of_stridor():
    assert not is_textbook("stridor", (), heard("rhonchi")[1])
    assert is_textbook("stridor", (), heard("stridor")[1])


def test_every_clip_has_one_small_size():
    sizes = {
        len(playable(simulate(one, 1).sound.cut(0, 8), CLIP_RATE).encode()) for one in map(Finding, factories.LABELS)
    }
    assert len(sizes) == 1
    assert sizes.pop() <= 135_000


def test_thin_clips_serve_subtle_rounds_only(learner):
    factories.clips(5)
    thin = {one.pk for one in factories.clips(12, ["wheezes"], evidence=Evidence.THIN)}
    silent = {one.pk for one in factories.clips(5, ["normal"], evidence=Evidence.NO_BREATHS)}

    def asked(attempt):
        return set(attempt.questions.values_list("clip", flat=True))

    assert not asked(starting.start_quiz(learner=learner)) & (thin | silent)
    subtle = asked(rounds.start_round(learner=learner, kind="subtle", length=12))
    assert subtle & thin
    assert not subtle & silent


def test_lessons_and_advanced_rounds_pass_over_stridor_that_measures_otherwise(library):
    factories.clips(3, ["stridor"], textbook=False)
    true = factories.clip("stridor", dataset="simulator", textbook=True)
    assert lessons.examples("stridor") == [true]
    assert "stridor" not in rounds.advanced_options("sprsound")


def test_adults_are_the_default_once_they_have_all_four_sounds(library, client):
    factories.clips(7, factories.LABELS[:3], dataset="kauh", age=60)
    assert clips.collection().dataset.key == "sprsound"
    assert re.search(r"<b>Adults</b><small>No rhonchi", client.get("/").text)
    factories.clips(5, dataset="hf-lung", age=None)
    assert clips.collection().dataset.key == "hf-lung"


def test_reports_say_when_they_pool_quizzes_of_both_releases(library, learner, outsider, educator):
    old, _ = factories.quiz(learner), factories.quiz(outsider)
    assert not results.pooling_note(Attempt.objects.all())
    Attempt.objects.filter(pk=old.pk).update(any_clip=True)
    for page in ("/groups/", "/api/v1/reports/groups/", "/report/?quizzes=real"):
        assert "Two kinds of quiz are pooled here: 1 of 2" in signed_in(educator).get(page).text, page


@pytest.mark.parametrize("study", [False, True])
def test_the_untouched_forms_work_and_say_what_they_borrowed(cohort, educator, study):
    factories.clips(10, factories.LABELS[:3], reserved=True)
    factories.clips(2, ["rhonchi"])
    client, page = signed_in(educator), "/studies/new/" if study else f"/cohorts/{cohort.pk}/new/"
    shown = client.get(page)
    assert re.search(r'name="short" value="auto" checked', shown.text)
    untouched = {field.name: field.value() for field in shown.context["form"] if field.value() not in (None, False, "")}
    untouched |= {name: str(field.choices[0][0]) for name, field in shown.context["form"].fields.items()
                  if name not in untouched and hasattr(field, "choices")}  # fmt: skip
    made = client.post(page, untouched | {"short": "auto"}, follow=True)
    assert made.redirect_chain, made.context["form"].errors
    assert "borrowed from practice: 2 rhonchi" in made.text
    assert re.search(r"only 2 of the \d+ rhonchi", made.text)
    assert Assessment.objects.get().items.count() > 2


def test_a_lesson_has_an_example_of_each_set(db):
    factories.clips(4, ["wheezes"])
    others = [factories.clip("wheezes", dataset=key, age=60) for key in ("kauh", "hls-cmds", "simulator")]
    assert set(others) < set(lessons.examples("wheezes"))
