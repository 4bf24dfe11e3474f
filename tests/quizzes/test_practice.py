import pytest

from classifier.findings import DETAILED
from quizzes.attempts import answering
from quizzes.common.errors import Conflict
from quizzes.people.models import User
from quizzes.practice import lessons, progress, rounds
from quizzes.sounds import difficulty
from quizzes.sounds.models import Clip
from tests import factories
from tests.factories import post, signed_in

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(("band", "priors"), [("clear", range(4)), ("typical", range(4, 8)), ("subtle", range(8, 12))])
def test_each_level_draws_its_third_of_every_class(library, learner, band, priors):
    attempt = rounds.start_round(learner=learner, kind=band)
    assert {round(10 * question.clip.prior) for question in attempt.questions.all()} <= set(priors)
    assert {question.clip.label for question in attempt.questions.all()} == set(factories.LABELS)


def test_difficulty_starts_from_salience_within_a_class(db):
    plain, faint, other = (
        factories.clip(label, salience=value) for label, value in (("wheezes", 5), ("wheezes", 1), ("normal", -9))
    )
    difficulty.set_priors()
    prior = dict(Clip.objects.values_list("pk", "prior"))
    assert prior[plain.pk] < prior[other.pk] == 0 < prior[faint.pk]


def test_only_first_answers_move_a_clip(db):
    hard, *easy = factories.clips(1)
    for number in range(4):
        learner = factories.member(f"learner{number}")
        for _ in range(2):
            factories.finish(
                rounds.start_round(learner=learner, kind="adaptive", length=4), lambda one: one.clip != hard
            )
    after = Clip.objects.in_bulk()
    assert (after[hard.pk].first_answers, after[hard.pk].shift > 0.8) == (4, True)
    assert all(after[clip.pk].shift < 0 for clip in easy)


def test_the_advanced_level_offers_what_one_data_set_has_and_does_not_score_the_ai_outside_its_classes(learner, client):
    factories.clips(4, ["normal", "fine_crackles", "coarse_crackles", "stridor", "mixed"])
    factories.clips(4, ["normal", "pleural_rub"], dataset="simulator")
    client.force_login(learner)
    started = post(client, "rounds/", {"kind": "advanced", "length": 20}).json()
    assert [one["value"] for one in started["options"]] == [
        "normal",
        "fine_crackles",
        "coarse_crackles",
        "stridor",
        "mixed",
    ]
    replies = [
        post(client, f"questions/{one['id']}/answer/", {"choice": "fine_crackles"}).json()["feedback"]
        for one in started["questions"]
    ]
    assert {(one["label"], one["correct"], one["ai_correct"]) for one in replies} == {
        ("normal", False, True),
        ("fine_crackles", True, True),
        ("coarse_crackles", False, True),
        ("stridor", False, None),
        ("mixed", False, None),
    }
    assert "within its four classes" in client.get(f"/quiz/{started['id']}/result/").text


def test_a_data_set_with_no_advanced_sounds_says_so(library, learner):
    with pytest.raises(Conflict, match="no advanced sounds"):
        rounds.start_round(learner=learner, kind="advanced")


def test_every_sound_has_a_lesson_that_admits_its_lack_of_review(library, client):
    assert list(lessons.LESSONS) == list(DETAILED[:-1])
    for key in lessons.LESSONS:
        page = client.get(f"/learn/{key}/").text
        assert all(
            words in page
            for words in ("Mechanism", "Timing", "Pitch", "Usual causes", "confused", "no clinical review")
        )


def test_examples_come_from_each_data_set_and_then_from_other_patients(db):
    simulated = factories.clip("wheezes", dataset="simulator", prior=-5)
    first, _, second = (factories.clip("wheezes", patient=patient) for patient in "aab")
    assert lessons.examples("wheezes") == [first, second, simulated]
    manikin = factories.clip("wheezes", dataset="hls-cmds", prior=-5)
    assert lessons.examples("wheezes") == [first, manikin, simulated]


def test_reserved_clips_appear_nowhere(library, learner):
    kept = [factories.clip(label, reserved=True, prior=-9) for label in DETAILED for _ in range(3)]
    client = signed_in(learner)
    pages = "".join(
        client.get(path).text for path in ("/learn/", "/learn/normal/", "/learn/stridor/", "/sounds/", "/sound-check/")
    )
    assert f"clips/{library[0].pk}/" in pages
    for clip in kept:
        assert f"clips/{clip.pk}/" not in pages
    for ending in ("", "audio/", "spectrogram/"):
        assert client.get(f"/api/v1/clips/{kept[0].pk}/{ending}").status_code == 404
    for kind in ("adaptive", "clear"):
        assert not rounds.start_round(learner=learner, kind=kind).questions.filter(clip__in=kept).exists()
    assert rounds.advanced_options("sprsound") == []


@pytest.mark.parametrize(
    ("query", "count"),
    [
        ("", 3),
        ("sound=crackles", 2),
        ("sound=fine_crackles", 1),
        ("origin=manikin", 1),
        ("age=65 years and over", 1),
        ("site=Apex&sound=normal", 0),
        ("sound=x", 0),
    ],
)
def test_the_browser_filters(client, query, count):
    factories.clip("fine_crackles", age=70)
    factories.clip("coarse_crackles", dataset="hls-cmds", age=None, site="Apex")
    factories.clip("normal")
    assert client.get(f"/sounds/?{query}").context["page"].paginator.count == count


def test_progress_names_the_weakest_sound_and_its_confusion(library, learner):
    assert "Nothing to show yet" in signed_in(learner).get("/progress/").text
    attempt = rounds.start_round(learner=learner, kind="adaptive", length=48)
    factories.finish(attempt, lambda question: question.clip.label != "rhonchi", confidence="certain", seconds=5)
    record = progress.of(learner)
    assert record.confusion == [[12, 0, 0, 0], [0, 12, 0, 0], [0, 0, 12, 0], [12, 0, 0, 0]]
    assert [record.mastery[label].mastered for label in factories.LABELS[1:]] == [True, True, False]
    assert dict(record.confidence)["Certain"].accuracy == 0.75
    assert (
        "Practise rhonchi next: when you miss the sound, you most often say normal."
        in signed_in(learner).get("/progress/").text
    )


def test_answers_to_clips_that_were_not_played_master_nothing_and_the_page_says_so(library, learner):
    factories.quiz(learner, right=48, length=48)
    assert [one.run for one in progress.of(learner).mastery.values()] == [0] * 4
    assert "48 of your answers came before the clip was played" in signed_in(learner).get("/progress/").text


def test_one_key_masters_nothing_and_is_told_of_its_false_alarms(library, learner):
    attempt = rounds.start_round(learner=learner, kind="adaptive", length=48)
    questions = sorted(attempt.questions.all(), key=lambda one: one.label != "wheezes")  # the luckiest order
    for question in questions:
        answering.answer(question=question, choice="wheezes", seconds=3)
    record = progress.of(learner)
    assert [one.run for one in record.mastery.values()] == [0] * 4
    only = {"wheezes": record.mastery["wheezes"]}
    assert "when you name the sound wrongly" in progress.advice(only, {"wheezes": 1}, attempt.questions.all())


def test_a_class_that_the_data_set_lacks_is_no_option(learner):
    factories.clips(12, ["normal", "wheezes"])
    factories.finish(rounds.start_round(learner=learner, kind="adaptive", length=24), seconds=5)
    assert [one.run for one in progress.of(learner).mastery.values()] == [4, 0, 4, 0]


def test_the_practice_page_promises_what_the_round_does(learner):
    factories.clips(30)
    first = factories.finish(rounds.start_round(learner=learner, kind="adaptive"), lambda question: False)
    page = signed_in(learner).get("/practice/").text
    assert "Up to 4 clips that troubled you come back" in page
    assert "yet to answer 108 of these 120 clips" in page
    second = rounds.start_round(learner=learner, kind="adaptive")
    assert 0 < second.questions.filter(clip__in=first.questions.values("clip")).count() <= 4


def test_the_levels_average_needs_five_other_real_learners(library, learner):
    factories.quiz(learner, right=15)
    factories.quiz(User.objects.create(level_id="student", is_simulated=True))
    factories.quiz(factories.member("senior", "fellow"))
    for number in range(5):
        assert progress.of(learner).peers is None
        factories.quiz(factories.member(f"peer{number}"), right=10)
    assert progress.of(learner).peers == (5, 0.75, 0.5)
