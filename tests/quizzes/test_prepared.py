import uuid

import pytest
from django.db.models import UUIDField
from django.db.models.sql.compiler import SQLCompiler
from django.forms.models import model_to_dict
from django.urls import reverse

from quizzes.attempts import answering, starting
from quizzes.attempts.models import Question
from quizzes.attempts.serializers import AnswerSerializer, AttemptSerializer, FeedbackSerializer
from quizzes.common.errors import Conflict
from quizzes.common.prepared import Given, Prepared
from quizzes.common.showing import address, shown
from quizzes.sounds.serializers import ClipSerializer
from tests.factories import post, signed_in

RELATED = Question.objects.select_related("attempt", "answer", "clip__recording", "prediction")


@pytest.fixture
def questions(library, learner):
    """The first is answered."""
    found = list(starting.start_quiz(learner=learner).questions.all())
    answering.answer(question=found[0], choice="normal", seconds=1.5)
    return found


def everything(question):
    parts = (question, question.attempt, question.given, question.clip, question.clip.recording, question.prediction)
    return [part and model_to_dict(part) for part in parts]


def test_it_gives_the_objects_that_the_orm_gives_in_one_query(questions, django_assert_num_queries):
    prepared = Prepared(RELATED.filter(pk=Given("pk", UUIDField)))
    for question in questions[:2]:
        with django_assert_num_queries(1):
            found = everything(prepared.first(pk=question.pk))
        assert found == everything(RELATED.get(pk=question.pk))
    assert prepared.first(pk=uuid.uuid4()) is None


def test_it_gives_the_rows_that_the_orm_gives(questions):
    rows = Question.objects.filter(number__lt=4).values_list("answer__second_looks", "attempt__started_at", "pk")
    attempt = questions[0].attempt_id
    found = Prepared(rows.filter(attempt=Given("attempt", UUIDField))).rows(attempt=attempt)
    assert list(map(tuple, found)) == list(rows.filter(attempt=attempt))
    assert [looks for looks, _, _ in found] == [{}, None, None]


def test_hearing_and_answering_build_no_query(questions, learner, monkeypatch):
    client, built, build = signed_in(learner), [], SQLCompiler.as_sql

    def take(question):
        assert client.get(f"/api/v1/questions/{question.pk}/audio/").status_code == 200
        assert post(client, f"questions/{question.pk}/answer/", {"choice": "normal"}).json()["feedback"]["contrast"]

    first, second, *_ = (one for one in questions[1:] if one.label != "normal")
    take(first)
    monkeypatch.setattr(SQLCompiler, "as_sql", lambda self, **how: built.append(self.query.model) or build(self, **how))
    take(second)
    assert built == []


def test_a_session_lapses(questions, learner, clock):
    client, path = signed_in(learner), f"/api/v1/attempts/{questions[0].attempt_id}/"
    clock(days=89)
    assert client.get(path).status_code == 200
    clock(days=2)
    assert client.get(path).status_code == 403


def test_an_answer_to_an_attempt_that_was_removed_meanwhile_is_refused(questions):
    question = RELATED.get(pk=questions[1].pk)
    questions[1].attempt.delete()
    with pytest.raises(Conflict, match="removed"):
        answering.answer(question=question, choice="normal")


def test_the_query_log_shows_it(db, django_assert_num_queries):
    with django_assert_num_queries(1) as queries:
        Prepared(RELATED.filter(pk=Given("pk", UUIDField))).first(pk=uuid.uuid4())
    assert queries[0]["sql"].startswith("SELECT")


def test_the_quick_way_to_show_gives_what_the_serializer_gives(questions):
    question = RELATED.get(pk=questions[0].pk)
    for serializer, instance in (
        (ClipSerializer, question.clip),
        (FeedbackSerializer, question),
        (AnswerSerializer, question),
        (AttemptSerializer, question.attempt),
    ):
        assert shown(serializer, instance) == serializer(instance).data
    for route, pk in (("api:clip-audio", 10), ("api:question-audio", question.pk)):
        assert address(route, pk) == reverse(route, args=[pk])
