from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer
from rest_framework.views import APIView

from quizzes.attempts import answering, starting
from quizzes.attempts.models import Answer, Attempt, Question
from quizzes.attempts.serializers import AttemptSerializer, ChoiceSerializer, FeedbackSerializer, StartSerializer
from quizzes.common.api import ErrorSerializer, FileView, audio_response, responds
from quizzes.people import accounts
from quizzes.people.access import OpenToLearners, user_of
from quizzes.sounds.api import audio_of


def start_for(request: HttpRequest, form: Serializer, start: Callable[..., Attempt]) -> Attempt:
    """What a page and the API both do with a request to start. A refusal leaves no guest behind."""
    form.is_valid(raise_exception=True)
    wishes: dict[str, Any] = dict(form.validated_data)
    with transaction.atomic():
        attempt = start(learner=accounts.learner_for(request, level=wishes.pop("level")), **wishes)
    accounts.remember(request, attempt.learner)
    return attempt


def _own_question(request: Request, pk: UUID) -> Question:
    questions = Question.objects.select_related("attempt__learner", "clip__recording", "clip__prediction")
    return get_object_or_404(questions, pk=pk, attempt__learner=user_of(request))


class Attempts(APIView):
    permission_classes = [OpenToLearners]

    @responds(AttemptSerializer, 201, request=StartSerializer)
    def post(self, request: Request) -> Response:
        """Start a quiz. A visitor becomes a guest, and gets the session and CSRF cookies."""
        attempt = start_for(request._request, StartSerializer(data=request.data), starting.start_quiz)
        return Response(AttemptSerializer(attempt).data, status=201)


class AttemptDetail(APIView):
    @responds(AttemptSerializer)
    def get(self, request: Request, pk: UUID) -> Response:
        return Response(AttemptSerializer(get_object_or_404(Attempt, pk=pk, learner=user_of(request))).data)


class QuestionAudio(FileView):
    @audio_response
    def get(self, request: Request, pk: UUID) -> HttpResponse:
        return audio_of(request, _own_question(request, pk).clip)


class QuestionAnswer(APIView):
    @responds(FeedbackSerializer)
    def get(self, request: Request, pk: UUID) -> Response:
        """The feedback on a question that has been answered."""
        return Response(FeedbackSerializer(get_object_or_404(Answer, question=_own_question(request, pk))).data)

    @extend_schema(
        request=ChoiceSerializer, responses={201: FeedbackSerializer, 200: FeedbackSerializer, "4XX": ErrorSerializer}
    )
    def post(self, request: Request, pk: UUID) -> Response:
        """Store an answer. The same choice again gets 200 and the same feedback; another choice gets 409."""
        question = _own_question(request, pk)
        form = ChoiceSerializer(data=request.data, context={"options": question.attempt.options})
        form.is_valid(raise_exception=True)
        answer, created = answering.answer(question=question, **form.validated_data)
        return Response(FeedbackSerializer(answer).data, status=201 if created else 200)
