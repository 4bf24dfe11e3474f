from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from quizzes.attempts import answering, starting
from quizzes.attempts.models import Attempt
from quizzes.common.errors import Conflict
from quizzes.people.models import User
from quizzes.practice import drills, mistakes, progress
from tests import factories
from tests.factories import signed_in

pytestmark = pytest.mark.django_db
PAIR = ("wheezes", "rhonchi")


def say(learner, label, choice, times, dataset="sprsound"):
    clips = starting.pools(dataset)[label][:times]
    attempt = starting.begin(learner=learner, kind="quiz", dataset=dataset, options=factories.LABELS, clips=clips)
    for question in attempt.questions.all():
        answering.answer(question=question, choice=choice, seconds=4)
    return attempt


def take_drill(learner, right):
    attempt = drills.start_drill(learner=learner, pair=PAIR)
    for question in attempt.questions.all():
        other = next(one for one in PAIR if one != question.label)
        answering.answer(question=question, choice=question.label if question.number <= right else other, seconds=4)
    return attempt


def test_three_confusions_either_way_bring_the_drill_until_they_are_old(library, learner):
    say(learner, "rhonchi", "wheezes", 2)
    say(learner, "crackles", "normal", 2)
    assert drills.due_pair(learner) is None
    say(learner, "wheezes", "rhonchi", 1)
    assert drills.due_pair(learner) == PAIR
    for path in ("/practice/", "/progress/"):
        assert "You keep confusing wheezes and rhonchi" in signed_in(learner).get(path).text
    say(learner, "wheezes", "wheezes", 10)
    assert drills.due_pair(learner) is None


@pytest.mark.parametrize(("right", "next_day"), [(8, None), (5, PAIR)])
def test_a_drill_settles_its_pair_for_good_only_if_it_went_well(library, learner, right, next_day):
    say(learner, "rhonchi", "wheezes", 4)
    drills.start_drill(learner=learner, pair=PAIR)
    assert drills.due_pair(learner) == PAIR  # only started
    attempt = take_drill(learner, right)
    assert drills.due_pair(learner) is None
    Attempt.objects.filter(pk=attempt.pk).update(finished_at=timezone.now() - timedelta(1))
    assert drills.due_pair(learner) == next_day
    say(learner, "rhonchi", "wheezes", 3)
    assert drills.due_pair(learner) == PAIR


def test_a_drill_has_two_options_runs_from_clear_to_subtle_and_earns_half_steps(library, learner):
    kept = factories.clip("wheezes", reserved=True, prior=-9)
    shown = [drills.example(label, "sprsound") for label in PAIR]
    attempt = drills.start_drill(learner=learner, pair=PAIR[::-1])
    assert (attempt.kind, attempt.options, str(attempt)) == ("drill", list(PAIR), "Drill: wheezes or rhonchi")
    assert kept not in shown
    assert not attempt.questions.filter(clip__in=[kept, *shown]).exists()
    priors = {label: [one.clip.prior for one in attempt.questions.filter(label=label)] for label in PAIR}
    assert sum(map(len, priors.values())) == 10
    assert all(one == sorted(one) for one in priors.values())
    factories.finish(attempt, seconds=4)
    assert progress.of(learner).mastery["wheezes"].run == len(priors["wheezes"]) // 2
    assert "10 of these had fewer than four options" in signed_in(learner).get("/progress/").text


def test_a_drill_keeps_to_the_sounds_that_were_confused(library, learner):
    factories.clips(4, dataset="simulator")
    assert drills.start_drill(learner=learner, pair=PAIR).dataset == "sprsound"
    say(learner, "rhonchi", "wheezes", 3, "simulator")
    attempt = drills.start_drill(learner=learner, pair=PAIR)
    assert (attempt.dataset, attempt.questions.count()) == ("simulator", 6)


def test_a_drill_that_cannot_be_had_is_refused_and_never_due(learner):
    factories.clips(6, ["normal", "wheezes"])
    say(learner, "wheezes", "rhonchi", 4)
    assert drills.due_pair(learner) is None
    with pytest.raises(Conflict, match="too few clips"):
        drills.start_drill(learner=learner, pair=PAIR)
    with pytest.raises(Conflict, match="two different sounds"):
        drills.start_drill(learner=learner, pair=("normal", "normal"))
    client = signed_in(learner)
    page = client.get(reverse("drill", args=PAIR)).text
    assert "too few clips" in page
    assert "Start the drill" not in page
    assert client.get(reverse("drill", args=("normal", "stridor"))).status_code == 404


def test_a_visitor_reads_both_lessons_and_starts_the_drill(library, client):
    path = reverse("drill", args=("normal", "crackles"))
    page = client.get(path).text
    assert all(f"/learn/{key}/" in page for key in ("normal", "fine_crackles", "coarse_crackles"))
    assert (client.post(path).url, User.objects.count()) == (path, 0)  # with no level
    opened = client.post(path, {"level": "student"}).url
    assert opened == reverse("quiz", args=[Attempt.objects.get(kind="drill").pk])


def test_mistakes_lead_to_their_feedback_and_say_which_were_put_right(library, learner):
    missed = say(learner, "rhonchi", "wheezes", 2)
    say(learner, "rhonchi", "rhonchi", 1)
    say(learner, "normal", "crackles", 1)
    say(factories.member("other"), "normal", "wheezes", 1)
    assert [(one.family, one.put_right) for one in mistakes.of(learner)] == [
        ("normal", False),
        ("rhonchi", False),
        ("rhonchi", True),
    ]
    page = signed_in(learner).get("/progress/mistakes/?sound=rhonchi").text
    assert f"/quiz/{missed.pk}/?question=2" in page
    assert (page.count("You said wheezes"), page.count("You said crackles")) == (2, 0)


def test_an_assessments_mistakes_wait_for_its_feedback(educator):
    cohort = educator.cohorts.create(name="Year 3")
    made = factories.assessment(cohort, 1, feedback="closed", closes_at=timezone.now() + timedelta(1))
    ada = factories.seated(cohort, "ada")
    factories.sit(made, ada, lambda question: False)
    assert "No mistakes to review" in signed_in(ada).get("/progress/mistakes/").text
    ada.attempts.update(closes_at=timezone.now() - timedelta(1))
    assert len(mistakes.of(ada)) == 4
