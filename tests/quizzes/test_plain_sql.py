import pytest
from django.db.models.sql.compiler import SQLCompiler
from django.forms.models import model_to_dict
from django.urls import reverse

from classifier.evidence import Evidence
from quizzes.attempts import answering, starting
from quizzes.attempts.models import Answer, Attempt, Question
from quizzes.attempts.serializers import Answered, AnswerSerializer, AttemptSerializer, FeedbackSerializer
from quizzes.common import sql
from quizzes.common.errors import Conflict
from quizzes.common.showing import address, shown
from quizzes.people.models import User
from quizzes.sounds.described import describe
from quizzes.sounds.library import is_open, open_clips
from quizzes.sounds.models import Clip, Prediction, Recording
from quizzes.sounds.serializers import ClipSerializer
from tests.factories import post, signed_in

RELATED = Question.objects.select_related("attempt", "answer", "clip__recording", "prediction")


@pytest.fixture
def questions(library, learner):
    """The first is answered."""
    found = list(starting.start_quiz(learner=learner).questions.all())
    answering.answer(question=found[0], choice="normal", seconds=1.5)
    return found


@pytest.mark.parametrize("model", [User, Attempt, Question, Answer, Clip, Recording, Prediction])
def test_a_row_becomes_the_object_that_the_orm_gives(questions, model):
    select, expected = sql.Select(model), model.objects.order_by("pk").first()
    table, key = model._meta.db_table, model._meta.pk.column
    (row,) = sql.run(f"SELECT {select.columns} FROM {table} WHERE {key} = %s", expected.pk)
    found = select.instance(row)
    for field in model._meta.concrete_fields:
        assert getattr(found, field.attname) == getattr(expected, field.attname), field


def test_a_field_that_was_left_out_is_fetched_when_used(library, django_assert_num_queries):
    select, expected = sql.Select(Clip, "label"), Clip.objects.earliest("pk")
    found = select.instance(*sql.run(f"SELECT {select.columns} FROM sounds_clip WHERE id = %s", expected.pk))
    with django_assert_num_queries(1):
        assert (found.label, found.waveform) == (expected.label, expected.waveform)


def test_an_inserted_object_is_stored_as_the_orm_would_store_it(questions):
    made = Answer(question=questions[1], choice="wheezes", second_looks={"ai": "normal"}, seconds=2.5)
    sql.insert(made)
    stored = Answer.objects.get(question=questions[1])
    assert model_to_dict(stored) == model_to_dict(made)
    assert stored.second_looks == {"ai": "normal"}


def test_a_kept_description_follows_an_edit_at_once(library):
    clip = open_clips().filter(label="wheezes").first()
    assert describe(clip.pk) is describe(clip.pk)
    Clip.objects.filter(pk=clip.pk).update(label="rhonchi")
    Recording.objects.filter(pk=clip.recording_id).update(age=61)
    assert describe(clip.pk).fields == ClipSerializer(Clip.objects.get(pk=clip.pk)).data
    assert describe(clip.pk).fields["label"] == "rhonchi"
    assert describe(0) is None


@pytest.mark.parametrize(
    ("model", "change"),
    [
        (Clip, {"retired": True}),
        (Clip, {"label": ""}),
        (Clip, {"evidence": Evidence.DISPUTED}),
        (Clip, {"prediction": None}),
        (Recording, {"reserved": True}),
    ],
)
def test_a_loaded_clip_is_open_exactly_when_the_query_says_so(library, model, change):
    clip = open_clips().first()
    assert is_open(clip)
    model.objects.filter(pk=clip.pk if model is Clip else clip.recording_id).update(**change)
    assert not is_open(Clip.objects.get(pk=clip.pk))
    assert {one.pk for one in Clip.objects.all() if is_open(one)} == {one.pk for one in open_clips()}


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
        sql.run("SELECT id FROM people_user WHERE id = %s", 7)
    assert queries[0]["sql"] == "SELECT id FROM people_user WHERE id = 7"


def test_the_quick_way_to_show_gives_what_the_serializer_gives(questions):
    question = RELATED.get(pk=questions[0].pk)
    for serializer, instance in (
        (ClipSerializer, question.clip),
        (FeedbackSerializer, Answered.of(question)),
        (AnswerSerializer, question),
        (AttemptSerializer, question.attempt),
    ):
        assert shown(serializer, instance) == serializer(instance).data
    for route, pk in (("api:clip-audio", 10), ("api:question-audio", question.pk)):
        assert address(route, pk) == reverse(route, args=[pk])
