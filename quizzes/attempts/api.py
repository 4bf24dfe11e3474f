from collections.abc import Callable
from typing import Any
from uuid import UUID

import orjson
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer
from rest_framework.views import APIView

from quizzes.attempts import answering, starting
from quizzes.attempts.models import Answer, Attempt, Question
from quizzes.attempts.serializers import (
    AnswerSerializer,
    AttemptSerializer,
    ChoiceSerializer,
    PlaysSerializer,
    SecondLookSerializer,
    StartSerializer,
)
from quizzes.common import sql
from quizzes.common.api import ErrorSerializer, FileView, audio_response, picture_response, responds, shown, validated
from quizzes.common.media import file_response
from quizzes.people import accounts
from quizzes.people.access import OpenToLearners, user_of
from quizzes.sounds.api import audio_of
from quizzes.sounds.models import Clip

_PARTS = (
    sql.Select(Question),
    sql.Select(Attempt, leaving_out=["level", "title", "any_clip", "started_at"]),
    sql.Select(Answer, "choice", "second_looks", "repeated"),
    sql.Select(Clip, "audio", "speaker_audio", "spectrogram", "label", "prior", "shift", "first_answers"),
)
_OWN_QUESTION = f"""SELECT {sql.columns(_PARTS)} FROM attempts_question
    JOIN attempts_attempt ON attempts_attempt.id = attempts_question.attempt_id
    LEFT JOIN attempts_answer ON attempts_answer.question_id = attempts_question.id
    JOIN sounds_clip ON sounds_clip.id = attempts_question.clip_id
    WHERE attempts_question.id = %s AND attempts_attempt.learner_id = %s"""


def start_for(request: HttpRequest, form: Serializer, start: Callable[..., Attempt]) -> Attempt:
    """What a page and the API both do with a request to start. A refusal leaves no guest behind."""
    form.is_valid(raise_exception=True)
    wishes: dict[str, Any] = dict(form.validated_data)
    with transaction.atomic():
        attempt = start(learner=accounts.learner_for(request, level=wishes.pop("level")), **wishes)
    accounts.remember(request, attempt.learner)
    return attempt


def _own_question(request: Request, pk: UUID) -> Question:
    learner = user_of(request)
    if not (rows := sql.run(_OWN_QUESTION, pk, learner.pk)):
        raise Http404
    question, attempt, answer, clip = sql.instances(_PARTS, rows[0])
    question.attempt, question.clip, attempt.learner = attempt, clip, learner
    Question.answer.related.set_cached_value(question, answer)  # assigning None would not be remembered
    return question


def _reply(question: Question, status: int = 200) -> HttpResponse:
    """Feedback holds a thousand numbers, which orjson writes several times as fast as DRF's renderer."""
    return HttpResponse(orjson.dumps(shown(AnswerSerializer, question)), "application/json", status)


def _chosen(serializer: type[Serializer], request: Request, question: Question) -> dict[str, Any]:
    chosen, options = validated(serializer, request.data), question.attempt.options
    if chosen["choice"] not in options:
        raise ValidationError({"choice": [f"Choose one of: {', '.join(options)}."]})
    return chosen


class Attempts(APIView):
    permission_classes = [OpenToLearners]

    @responds(AttemptSerializer, 201, request=StartSerializer)
    def post(self, request: Request) -> Response:
        """Start a quiz. A visitor becomes a guest, and gets the session and CSRF cookies."""
        attempt = start_for(request._request, StartSerializer(data=request.data), starting.start_quiz)
        return Response(shown(AttemptSerializer, attempt), status=201)


class AttemptDetail(APIView):
    @responds(AttemptSerializer)
    def get(self, request: Request, pk: UUID) -> Response:
        return Response(shown(AttemptSerializer, get_object_or_404(Attempt, pk=pk, learner=user_of(request))))


class QuestionAudio(FileView):
    @audio_response
    def get(self, request: Request, pk: UUID) -> HttpResponseBase:
        question = _own_question(request, pk)
        answering.check_audible(question)
        return audio_of(request, question.clip)


class QuestionSpectrogram(FileView):
    @picture_response
    def get(self, request: Request, pk: UUID) -> HttpResponseBase:
        question = _own_question(request, pk)
        if not (question.revealed or (question.given and "picture" in question.attempt.aids)):
            raise Http404
        return file_response(request, question.clip.spectrogram, "image/webp")


class QuestionPlays(APIView):
    @responds(PlaysSerializer, request=PlaysSerializer)
    def put(self, request: Request, pk: UUID) -> Response:
        """Count a play once its sound has begun. Sending the same number again counts nothing more."""
        question, form = _own_question(request, pk), PlaysSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        return Response({"plays": answering.count_play(question=question, plays=form.validated_data["plays"])})


class QuestionAnswer(FileView):
    @responds(AnswerSerializer)
    def get(self, request: Request, pk: UUID) -> HttpResponse:
        """A stored answer, with its feedback."""
        if not (question := _own_question(request, pk)).given:
            raise Http404
        return _reply(question)

    @extend_schema(
        request=ChoiceSerializer, responses={201: AnswerSerializer, 200: AnswerSerializer, "4XX": ErrorSerializer}
    )
    def post(self, request: Request, pk: UUID) -> HttpResponse:
        """Store an answer. The same choice again gets 200 and the same reply; another choice gets 409."""
        question = _own_question(request, pk)
        created = answering.answer(question=question, **_chosen(ChoiceSerializer, request, question))
        return _reply(question, 201 if created else 200)


class QuestionSecondLook(APIView):
    @responds(AnswerSerializer, request=SecondLookSerializer)
    def post(self, request: Request, pk: UUID) -> HttpResponse:
        """In a study, keep or change an answer after an aid. The unaided answer stays as it was."""
        question = _own_question(request, pk)
        answering.look_again(question=question, **_chosen(SecondLookSerializer, request, question))
        return _reply(question)
