from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import UUIDField
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer
from rest_framework.views import APIView

from quizzes.attempts import answering, starting
from quizzes.attempts.models import Attempt, Question
from quizzes.attempts.serializers import (
    AnswerSerializer,
    AttemptSerializer,
    ChoiceSerializer,
    PlaysSerializer,
    SecondLookSerializer,
    StartSerializer,
)
from quizzes.common.api import ErrorSerializer, FileView, audio_response, picture_response, responds, shown, validated
from quizzes.common.media import file_response
from quizzes.common.prepared import Given, Prepared
from quizzes.people import accounts
from quizzes.people.access import OpenToLearners, user_of
from quizzes.sounds.api import audio_of

_ONE = Question.objects.filter(pk=Given("pk", UUIDField)).select_related("attempt", "answer", "clip").order_by()
WITH_FEEDBACK = Prepared(_ONE.select_related("clip__recording", "prediction"))
WITH_FILES = Prepared(_ONE.defer("clip__waveform", "clip__events", "clip__breaths", "clip__acoustics"))


def start_for(request: HttpRequest, form: Serializer, start: Callable[..., Attempt]) -> Attempt:
    """What a page and the API both do with a request to start. A refusal leaves no guest behind."""
    form.is_valid(raise_exception=True)
    wishes: dict[str, Any] = dict(form.validated_data)
    with transaction.atomic():
        attempt = start(learner=accounts.learner_for(request, level=wishes.pop("level")), **wishes)
    accounts.remember(request, attempt.learner)
    return attempt


def _own_question(request: Request, pk: UUID, *, feedback: bool = True) -> Question:
    question = (WITH_FEEDBACK if feedback else WITH_FILES).first(pk=pk)
    if not question or question.attempt.learner_id != user_of(request).pk:
        raise Http404
    question.attempt.learner = user_of(request)
    return question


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
        question = _own_question(request, pk, feedback=False)
        answering.check_audible(question)
        return audio_of(request, question.clip)


class QuestionSpectrogram(FileView):
    @picture_response
    def get(self, request: Request, pk: UUID) -> HttpResponseBase:
        question = _own_question(request, pk, feedback=False)
        if not (question.revealed or (question.given and "picture" in question.attempt.aids)):
            raise Http404
        return file_response(request, question.clip.spectrogram, "image/webp")


class QuestionPlays(APIView):
    @responds(PlaysSerializer, request=PlaysSerializer)
    def put(self, request: Request, pk: UUID) -> Response:
        """Count a play once its sound has begun. Sending the same number again counts nothing more."""
        question, form = _own_question(request, pk, feedback=False), PlaysSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        return Response({"plays": answering.count_play(question=question, plays=form.validated_data["plays"])})


class QuestionAnswer(APIView):
    @responds(AnswerSerializer)
    def get(self, request: Request, pk: UUID) -> Response:
        """A stored answer, with its feedback."""
        if not (question := _own_question(request, pk)).given:
            raise Http404
        return Response(shown(AnswerSerializer, question))

    @extend_schema(
        request=ChoiceSerializer, responses={201: AnswerSerializer, 200: AnswerSerializer, "4XX": ErrorSerializer}
    )
    def post(self, request: Request, pk: UUID) -> Response:
        """Store an answer. The same choice again gets 200 and the same reply; another choice gets 409."""
        question = _own_question(request, pk)
        created = answering.answer(question=question, **_chosen(ChoiceSerializer, request, question))
        return Response(shown(AnswerSerializer, question), status=201 if created else 200)


class QuestionSecondLook(APIView):
    @responds(AnswerSerializer, request=SecondLookSerializer)
    def post(self, request: Request, pk: UUID) -> Response:
        """In a study, keep or change an answer after an aid. The unaided answer stays as it was."""
        question = _own_question(request, pk)
        answering.look_again(question=question, **_chosen(SecondLookSerializer, request, question))
        return Response(shown(AnswerSerializer, question))
