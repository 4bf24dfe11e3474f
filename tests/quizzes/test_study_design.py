"""Randomised arms, a study's own questions, careless answers, and the download that repeats the report."""

import io
import zipfile
from collections import Counter
from random import Random
from xml.etree import ElementTree

import pytest
from django.core.management import CommandError
from django.test import Client

from classifier.evidence import Evidence
from quizzes.assessments import composing, grading, sitting
from quizzes.assessments.models import Assessment
from quizzes.attempts import answering
from quizzes.common.errors import Conflict
from quizzes.people import accounts
from quizzes.sounds.models import Clip, Recording
from quizzes.studies import allocation, grouping
from quizzes.studies.models import Design, Participant
from tests import factories
from tests.factories import LABELS, command, signed_in, wrong

pytestmark = pytest.mark.django_db
FORM = {"title": "Ward", "consent": "I agree.", "dataset": "sprsound", "time_zone": "UTC", "attempts": 1}
FORM |= {"feedback": "end", "skip_unplayed": "on", "least_seconds": 1.5} | dict.fromkeys(LABELS, 2)
QUESTIONS = {"question_1": "Years", "question_3": "Specialty", "options_3": "All; =Surgery, general; Resident"}


@pytest.fixture
def teacher(educator, monkeypatch):
    monkeypatch.setattr(allocation, "RANDOM", Random(1))
    factories.clips(4, reserved=True)
    return signed_in(educator)


def published(teacher, **form):
    assert teacher.post("/studies/new/", FORM | form).status_code == 302
    for test in (tests := list(Assessment.objects.all())):
        composing.publish(assessment=test)
    return tests


def take(test, learner, right, *, seconds=lambda number: 5, gains=0):
    attempt = sitting.start(assessment=test, learner=learner)
    for one in attempt.questions.all():
        said = [one.label if one.number <= most else wrong(one.label) for most in (right, right + gains)]
        answering.answer(question=one, choice=said[0], seconds=seconds(one.number))
        for aid in attempt.aids:
            answering.look_again(question=one, aid=aid, choice=said[1])
    return attempt


def report(teacher, test, query=""):
    return teacher.get(f"/api/v1/reports/study/?assessment={test.pk}&{query}").json()


def words(response):
    return " ".join(response.text.replace("&#x27;", "'").split())


def test_blocks_keep_the_arms_even_in_an_order_that_cannot_be_foreseen():
    rng, block, arms = Random(0), [], []
    for _ in range(2_000):
        arm, block = allocation.draw(block, rng)
        arms.append(arm)
        assert abs(2 * sum(arms) - len(arms)) <= 3 * bool(block)
        assert block == sorted(block)  # what is stored holds no order
    assert len({tuple(arms[at : at + 4]) for at in range(1_996)}) == 16


@pytest.fixture
def ai_study(teacher):
    (test,) = published(teacher, intervention="ai", simulated="on", **QUESTIONS)
    for number in range(10):
        learner = factories.seated(test.cohort, f"named{number}")
        specialty = ["All", "=Surgery, general", "Resident", "Prefer not to say"][number % 4]
        signed_in(learner).post(
            f"/studies/{test.cohort_id}/about-you/", {"question_1": number, "question_2": specialty}
        )
        take(test, learner, 2 + number % 4, gains=1 + number % 3)
    return test


def test_only_one_arm_gets_the_ai_and_the_report_finds_its_gain(ai_study, teacher):
    aids = Counter(
        (one.attempt.learner.seats.get().participant.arm, *one.attempt.aids) for one in ai_study.sittings.all()
    )
    assert set(aids) == {(0,), (1, "ai")}
    arms = report(teacher, ai_study)["arms"]
    assert [one["n"] for one in arms["arms"]] == [aids[0,], aids[1, "ai"]]
    assert (arms["baseline"], 1 / 8 < arms["difference"] < 3 / 8, arms["p"] < 0.05) == ("unaided", True, True)
    page = words(teacher.get(f"/report/?cohort={ai_study.cohort_id}"))
    assert all(one in page for one in ("concealed permuted blocks", "10 simulated listeners", "With the AI, people"))


def test_the_report_groups_by_any_question(ai_study, teacher):
    def groups(by):
        return [(one["group"], one["n"]) for one in report(teacher, ai_study, f"by={by}")["groups"]]

    assert groups("question_1") == [("reply: Up to 4", 5), ("reply: Over 4", 5)]
    assert [count for _, count in groups("question_2")] == [3, 3, 2, 2]
    assert report(teacher, ai_study, "by=question_3")["code"] == "invalid"


def test_numbers_are_split_so_that_both_groups_have_someone():
    assert set(grouping.by_reply([], {1: 0, 2: 5, 3: 5, 4: None})[1].values()) == {
        "Up to 0",
        "Over 0",
        "Prefer not to say",
    }


@pytest.mark.parametrize("by", ["", "arm", "question_2"])
def test_stats_repeats_the_report_from_its_download(ai_study, teacher, educator, tmp_path, by):
    said = {str(item.clip_id): {"label": "wheezes", "p_abnormal": item.pk / 99} for item in ai_study.items.all()}
    ai_study.entries.create(opponent=educator.opponents.create(name="Rival", patients=5, file="gone"), answers=said)
    (path := tmp_path / "ward.zip").write_bytes(
        teacher.get(f"/report.zip?assessment={ai_study.pk}&by={by}&difference=7").content
    )
    ours, theirs = report(teacher, ai_study, f"by={by}&difference=7"), command("stats", path, "--json")
    assert (theirs["same_as_report"], theirs["simulated_learners"]) == (True, True)
    assert [theirs["arms"]["p"], theirs["models_side_by_side"][1]["auc"]] == pytest.approx(
        [ours["arms"]["p"], ours["models_side_by_side"][1]["auc"]]
    )
    with zipfile.ZipFile(path) as archive:
        archive.extractall(folder := tmp_path / "unpacked")
    dictionary = (folder / "README.txt").read_text()
    assert "auscult stats ward-simulated-learners-patient-sounds.zip" in dictionary
    for table in folder.glob("*.csv"):
        text = table.read_text(encoding="utf-8-sig")
        assert "named" not in text
        assert all(column in dictionary for column in text.splitlines()[0].split(","))
    answers = folder / "answers.csv"
    answers.write_text("".join(answers.read_text().splitlines(keepends=True)[:-1]))
    assert "NOT the report's numbers" in command("stats", folder)
    (folder / "models.csv").write_text("model,name,clip,answer,p_abnormal\n")
    with pytest.raises(CommandError, match="no answer of Rival"):
        command("stats", folder)


def test_a_zip_that_is_no_download_is_named_as_such(tmp_path):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("notes.txt", "Nothing")
    for content, cause in ((packed.getvalue(), "has no study.json"), (packed.getvalue()[:40], "cut short")):
        (path := tmp_path / "report.zip").write_bytes(content)
        with pytest.raises(CommandError, match=cause):
            command("stats", path)


def test_questions_come_first_and_the_first_replies_stand(teacher):
    (test,) = published(teacher, **QUESTIONS)
    client, address = signed_in(ada := factories.seated(test.cohort, "ada")), f"/studies/{test.cohort_id}/about-you/"
    assert address in client.get("/assessments/").text
    with pytest.raises(Conflict, match="questions about you"):
        sitting.start(assessment=test, learner=ada)
    assert "valid choice" in client.post(address, {"question_1": 3, "question_2": "Other"}).text
    for years in ("", 9):
        client.post(address, {"question_1": years, "question_2": "All"})
    assert Participant.objects.get().replies == [None, "All"]
    assert sitting.start(assessment=test, learner=ada)


def test_the_course_arm_and_the_flow_of_participants(teacher):
    pre, post = published(teacher, intervention="course")
    learners = [factories.seated(pre.cohort, f"named{number}") for number in range(13)]
    with pytest.raises(Conflict, match="pre-test first"):
        sitting.start(assessment=post, learner=learners[0])
    sitting.start(assessment=pre, learner=learners[0])
    assert "By lot" not in signed_in(learners[0]).get("/assessments/").text  # the baseline is taken blind
    for number, learner in enumerate(learners[:12]):
        take(pre, learner, 2 + number % 3)
        arm = learner.seats.get().participant.arm
        assert ("<b>the course</b>" in signed_in(learner).get("/assessments/").text) == bool(arm)
        if number > 1:
            take(
                post, learner, 2 + number % 3 + 3 * arm + number % 2, seconds=lambda _, at=number: 0.2 if at == 2 else 5
            )
    accounts.delete_account(user=learners[1])
    figures = report(teacher, post)
    assert (figures["arms"]["baseline"], figures["arms"]["difference"]) == ("pre_test", pytest.approx(3 / 8, abs=0.1))
    assert report(teacher, pre)["arms"] is None
    (joined,), (idle,), (randomised,), _, lost, compared = figures["flow"]
    assert [joined["people"], idle["people"], randomised["people"], sum(one["people"] for one in compared)] == [
        13,
        1,
        12,
        9,
    ]
    assert sum((Counter(one["reasons"]) for one in lost), Counter()) == {
        "who did not start this test": 1,
        "who withdrew": 1,
        "with too many unplayed or too fast answers": 1,
    }
    assert "Randomised: n = 12" in "".join(
        ElementTree.fromstring(teacher.get(f"/report.svg?assessment={post.pk}").text).itertext()
    )


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ({"intervention": "ai", "aids": ["ai"]}, "Only one arm"),
        ({"intervention": "ai", "feedback": "each"}, "show both arms"),
        ({"options_1": "Yes, No"}, "need a question"),
        ({"question_1": "Deaf?", "options_1": "Yes, yes"}, "there twice"),
        ({"confirmed_only": "on"}, "No panel has confirmed"),
    ],
)
def test_a_design_that_cannot_work_is_refused(teacher, form, cause):
    assert cause in teacher.post("/studies/new/", FORM | form).text
    assert not Assessment.objects.exists()
    assert not Design.objects.exists()


def test_publishing_fixes_the_design_and_the_rule(teacher):
    (test,) = published(teacher, intervention="ai")
    changed = FORM | {"title": "New", "least_seconds": 4, "skip_unplayed": "", "intervention": ""} | QUESTIONS
    assert "show both arms" in teacher.post(f"/assessments/{test.pk}/settings/", changed | {"feedback": "each"}).text
    teacher.post(f"/assessments/{test.pk}/settings/", changed)
    test, design = Assessment.objects.get(), Design.objects.get()
    assert (test.title, test.least_seconds, test.skip_unplayed) == ("New", 1.5, True)
    assert (design.intervention, design.questions) == ("ai", [])


@pytest.mark.parametrize(
    ("rule", "flagged", "answers"),
    [
        ({}, [1, 2, 3], 5),
        ({"skip_unplayed": ""}, [1, 2, 2], 6),
        ({"skip_unplayed": "", "least_seconds": ""}, [1, 1, 0], 8),
    ],
)
def test_careless_answers_are_counted_and_left_out_only_by_the_rule(teacher, rule, flagged, answers):
    (test,) = published(teacher, **rule)
    take(test, factories.seated(test.cohort, "ada"), 8, seconds=[0, None, 0, 1.4, 1.5, 9.99, 10, 600, 1e30].__getitem__)
    figures = report(teacher, test)
    assert [figures["careless_answers"][name] for name in ("unplayed", "too_fast", "left_out")] == flagged
    assert figures["answers"] == answers


def test_the_methods_state_the_reference_as_it_was_on_publishing(teacher):
    review = {"readers": 3, "agreeing": 3, "ai_doubted": True}
    for clip in Clip.objects.filter(prior__lt=0.25):
        Clip.objects.filter(pk=clip.pk).update(evidence=Evidence.CONFIRMED, review=review | {"findings": [clip.label]})
    teacher.post("/studies/new/", FORM | {"confirmed_only": "on"})
    test = Assessment.objects.get()
    Clip.objects.filter(pk=(doubted := test.items.first().clip_id)).update(evidence=Evidence.DISPUTED)
    with pytest.raises(Conflict, match="has disputed"):
        composing.publish(assessment=test)
    composing.remove(assessment=test, clip=doubted)
    composing.add(
        assessment=test, clip=(by_ear := Clip.objects.filter(evidence=Evidence.CONFIRMED, items=None).first())
    )
    Recording.objects.filter(clip=by_ear).update(reserved=False)
    composing.publish(assessment=test)
    Clip.objects.update(review={})
    Recording.objects.update(reserved=True)
    take(test, factories.seated(test.cohort, "ada"), 6)
    page = words(teacher.get(f"/report/?assessment={test.pk}"))
    for sentence in (
        "a blinded panel of 3 clinicians for all 8 clips",
        "drew 7 clips at random within each class, from the confirmed ones",
        "picked 1 clip by ear",
        f"could have met them with their labels (1 {by_ear.label})",
        "8 clips were sent to the panel because the AI doubted",
        "fewer than 5 learners in Student",
    ):
        assert sentence in page


@pytest.mark.parametrize(
    ("learners", "reliability", "shown", "caution"),
    [(3, 0.9, None, "Too few"), (8, -12.63, None, "no more than chance"), (8, 0.6, 0.6, "rough"), (30, 0.6, 0.6, "")],
)
def test_a_small_sample_gets_words_in_place_of_a_reliability(learners, reliability, shown, caution):
    analysis = grading.Analysis(learners, reliability, [])
    assert (analysis.shown_reliability, bool(analysis.caution)) == (shown, bool(caution))
    assert caution in analysis.caution


def test_a_pair_is_published_together_keeps_its_feedback_back_and_lets_a_guest_return(teacher, clock):
    teacher.post("/studies/new/", FORM | {"intervention": "course"})
    pre, post = Assessment.objects.all()
    teacher.post(f"/assessments/{pre.pk}/act/", {"publish": ""})
    assert not Assessment.objects.filter(published_at=None).exists()
    (guest := Client()).post(f"/join/{pre.cohort.code}/", {"level": "student", "agree": "on"})
    seat = pre.cohort.seats.get()
    result = f"/quiz/{take(Assessment.objects.get(pk=pre.pk), seat.learner, 3).pk}/result/"
    page = guest.get(result).text
    assert ("3 of 8 right" in page, f"/seat/{seat.token}/" in page) == (False, True)
    assert seat.token not in teacher.get(f"/cohorts/{pre.cohort_id}/").text
    guest.post("/hand-over/")
    assert "By lot" in (elsewhere := Client()).post(f"/seat/{seat.token}/", follow=True).text
    teacher.post(f"/assessments/{post.pk}/act/", {"close": ""})
    clock(seconds=10)
    assert "3 of 8 right" in elsewhere.get(result).text


def test_the_download_holds_those_who_were_left_out(ai_study, teacher):
    hasty = factories.seated(ai_study.cohort, "hasty")
    Participant.objects.create(seat=hasty.seats.get(), replies=[1, None])
    take(ai_study, hasty, 2, seconds=lambda number: 0.3)
    archive = zipfile.ZipFile(io.BytesIO(teacher.get(f"/report.zip?assessment={ai_study.pk}").content))
    rows = {
        name: [row for row in archive.read(name).decode().splitlines() if row.startswith("X1,")]
        for name in archive.namelist()
    }
    assert (len(rows["answers.csv"]), len(rows["every_answer.csv"])) == (0, 8)
    assert "too fast" in rows["participants.csv"][0]
