"""The shortcuts on a class's way in give what the long way gives."""

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from quizzes.assessments import grading
from quizzes.sounds.library import open_clips
from quizzes.sounds.models import Clip
from tests import factories
from tests.factories import signed_in

pytestmark = pytest.mark.django_db


def test_a_learners_own_standings_are_those_that_the_educator_sees(cohort):
    ada, bo = factories.seated(cohort, "ada"), factories.seated(cohort, "bo")
    twice, untried = factories.assessment(cohort, attempts=2), factories.assessment(cohort)
    draft = factories.assessment(cohort, publish=False)
    for assessment, learner, minutes in ((untried, ada, 15), (twice, bo, 30), (draft, ada, 5)):
        assessment.extra_times.create(seat=learner.seats.get(), minutes=minutes)
    for learner, right in ((ada, 8), (bo, 12), (ada, 3)):
        factories.sit(twice, learner, lambda question, right=right: question.number <= right)
    own = grading.standings_of(ada, list(ada.seats.all()))
    assert own == [grading.standings(one, ada.seats.all())[0] for one in (twice, untried)]
    assert [(row.extra_minutes, [score.right for _, score, _ in row.attempts]) for row in own] == [
        (0, [8, 3]),
        (15, []),
    ]


def test_my_assessments_asks_no_more_for_many_than_for_one(cohort):
    ada, counts = factories.seated(cohort, "ada"), []
    client = signed_in(ada)
    for _ in range(3):
        factories.sit(factories.assessment(cohort), ada)
        with CaptureQueriesContext(connection) as queries:
            assert client.get("/assessments/").text.count("12 of 12 right") == len(counts) + 1
        counts.append(len(queries))
    assert counts == counts[:1] * 3


@pytest.mark.parametrize("file", ["audio", "spectrogram"])
def test_an_open_clips_file_takes_one_query_and_is_still_guarded(
    file, library, learner, educator, settings, django_assert_num_queries
):
    clip = open_clips().first()
    path, client = f"/api/v1/clips/{clip.pk}/{file}/", signed_in(learner)
    with django_assert_num_queries(1):
        assert client.get(path).getvalue() == getattr(clip, file).read()
    assert Client().get(path, headers={"Authorization": "Bearer wrong"}).status_code == 403
    settings.AUSCULT_GUESTS = False
    assert (Client().get(path).status_code, client.get(path).status_code) == (403, 200)
    Clip.objects.filter(pk=clip.pk).update(retired=True)
    assert (client.get(path).status_code, signed_in(educator).get(path).status_code) == (404, 200)
