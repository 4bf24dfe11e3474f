from collections import Counter
from datetime import UTC, datetime

import pytest

from quizzes.assessments import composing, sitting
from quizzes.assessments.models import Assessment, Sitting
from quizzes.sounds.models import Clip, Recording
from tests import factories
from tests.factories import LABELS, signed_in

pytestmark = pytest.mark.django_db
FORM = {"title": "Week 1", "dataset": "sprsound", "time_zone": "Europe/Berlin", "attempts": 1, "feedback": "end"}


@pytest.fixture
def compose(cohort, educator, library):
    for label in LABELS[:3]:
        for number in range(24):
            factories.clip(label, reserved=True, patient=f"p{number // 2}", prior=number / 10)
    client = signed_in(educator)
    return lambda **more: client.post(f"/cohorts/{cohort.pk}/new/", FORM | dict.fromkeys(LABELS, 3) | more)


def held(assessment):
    return Counter(assessment.items.values_list("label", "clip__recording__reserved"))


def test_a_class_that_cannot_be_supplied_is_named_and_nothing_is_made(compose):
    page = compose().text
    assert "only 0 of the 3 rhonchi" in page
    assert all(f'value="{choice}"' in page for choice in ("borrow", "fewer", "simulate"))
    assert not Assessment.objects.exists()


def test_borrowing_takes_only_what_is_lacking_and_warns(compose):
    compose(short="borrow")
    assert held(made := Assessment.objects.get()) == {(label, label != "rhonchi"): 3 for label in LABELS}
    assert composing.warnings(made) == [
        "Learners may have met these in lessons or practice, with their labels: 3 rhonchi."
    ]
    assert len(set(made.items.values_list("clip__recording__patient"))) == 12


def test_the_other_choices(compose):
    factories.clips(3, dataset="simulator", reserved=True)
    compose(short="fewer")
    compose(short="simulate")
    fewer, simulated = Assessment.objects.all()
    assert held(fewer) == {(label, True): 3 for label in LABELS[:3]}
    assert "no rhonchi" in composing.warnings(fewer)[0]
    assert set(simulated.items.values_list("clip__recording__dataset", flat=True)) == {"simulator"}


def test_a_difficulty_keeps_to_its_third(compose):
    compose(rhonchi=0, band="subtle")
    assert min(Assessment.objects.get().items.values_list("clip__prior", flat=True)) >= 1.2


def test_a_matched_pair_shares_no_patient_and_is_alike_in_difficulty(compose):
    compose(short="borrow", was_pair="")
    pre, post = Assessment.objects.all()
    assert (post.pre_test, held(pre)) == (pre, held(post))
    patients, difficulty = (
        [list(one.items.values_list(f"clip__{field}", flat=True)) for one in (pre, post)]
        for field in ("recording__patient", "prior")
    )
    assert not set(patients[0]) & set(patients[1])
    assert sum(difficulty[0]) / 12 == pytest.approx(sum(difficulty[1]) / 12, abs=0.2)


def test_a_deadline_set_in_winter_for_spring_keeps_its_local_time(compose, educator):
    compose(rhonchi=0, opens_at="2031-01-15T09:00", closes_at="2031-04-15T09:00")
    made = Assessment.objects.get()
    assert (made.opens_at, made.closes_at) == (
        datetime(2031, 1, 15, 8, tzinfo=UTC),
        datetime(2031, 4, 15, 7, tzinfo=UTC),
    )
    page = signed_in(educator).get(f"/assessments/{made.pk}/settings/").text
    assert "15 Apr 2031, 09:00 CEST" in page
    assert 'value="2031-04-15T09:00"' in page


@pytest.mark.parametrize(
    ("times", "words"),
    [
        ({"closes_at": "2031-03-30T02:30"}, "02:30 does not exist"),
        ({"opens_at": "2031-10-26T02:30"}, "02:30 comes twice"),
        ({"opens_at": "2031-02-02T09:00", "closes_at": "2031-02-01T09:00"}, "close after it opens"),
        ({"closes_at": "soon"}, "Enter a date"),
        ({"feedback": "closed"}, "needs a closing time"),
    ],
)
def test_a_time_that_is_impossible_or_ambiguous_is_queried(compose, times, words):
    assert words in compose(rhonchi=0, **times).text
    assert not Assessment.objects.exists()


def test_clips_can_be_picked_by_ear_until_publishing(cohort, educator):
    made, client, extra = factories.assessment(cohort, 1, publish=False), signed_in(educator), factories.clip("wheezes")
    first = made.items.first().clip_id
    for change in ({"add": extra.pk}, {"remove": first}):
        client.post(f"/assessments/{made.pk}/pick/", change)
    client.post(f"/assessments/{made.pk}/act/", {"publish": ""})
    assert "its clips are fixed" in client.post(f"/assessments/{made.pk}/pick/", {"add": first}, follow=True).text
    clips = set(made.items.values_list("clip", flat=True))
    assert (len(clips), extra.pk in clips, first in clips) == (4, True, False)


def test_a_stethoscope_that_betrays_a_class_is_warned_of(cohort):
    made = factories.assessment(cohort)
    assert composing.warnings(made) == []
    Recording.objects.filter(label="wheezes").update(device="Another")
    assert "timbre" in composing.warnings(made)[0]


def test_everyone_gets_the_published_clips_in_their_own_order(cohort):
    made = factories.assessment(cohort)
    key = sorted(made.items.values_list("clip", "label"))
    Clip.objects.update(label="normal", retired=True)
    orders = [
        list(
            sitting.start(assessment=made, learner=factories.seated(cohort, name)).questions.values_list(
                "clip", "label"
            )
        )
        for name in "ab"
    ]
    assert orders[0] != orders[1]
    assert sorted(orders[0]) == sorted(orders[1]) == key


def test_a_preview_leaves_no_result(cohort, educator):
    client = signed_in(educator)
    factories.finish(sitting.preview(assessment=factories.assessment(cohort, publish=False), educator=educator))
    assert not Sitting.objects.exists()
    assert "Nothing to show yet" in client.get("/progress/").text
    assert "Nobody has finished" in client.get("/groups/").text
