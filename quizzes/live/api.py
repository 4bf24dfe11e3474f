"""What the phones and the projector call. A session's and a round's ids are the keys, and only its pages hold them."""

from copy import copy
from typing import Any
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.views.decorators.http import require_safe
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from classifier.explanation import explain
from classifier.findings import Breath
from quizzes.attempts.hints import LISTEN_FOR
from quizzes.common.api import FileView, not_found, shown, validated
from quizzes.common.media import file_response
from quizzes.live import running, tally
from quizzes.live.models import Room, Round
from quizzes.live.voters import voter_of
from quizzes.people.access import IsEducator, OpenToLearners, user_of
from quizzes.sounds.api import audio_of
from quizzes.sounds.models import CLASS_CHOICES
from quizzes.sounds.serializers import ClipSerializer

for_pages_only = extend_schema(exclude=True)


class VoteSerializer(serializers.Serializer):
    ballot = serializers.IntegerField(min_value=1, max_value=2)
    choice = serializers.ChoiceField(CLASS_CHOICES)


class StepSerializer(serializers.Serializer):
    action = serializers.ChoiceField([running.NEXT, running.AGAIN, running.ANOTHER])
    version = serializers.IntegerField()


@require_safe
def state(request: HttpRequest, pk: UUID) -> HttpResponse:
    """Every phone asks every two seconds, so this reads one row and never asks who is there."""
    for (stored,) in Room.objects.filter(pk=pk).order_by().values_list("state"):
        return JsonResponse(stored, headers={"Cache-Control": "no-store"})
    return not_found(request)


def _revealed(pk: UUID) -> Round:
    return get_object_or_404(
        Round.objects.select_related("clip__recording", "prediction"), pk=pk, phase=Round.Phase.REVEALED
    )


def _sound(asked: Round) -> dict[str, Any]:
    clip = copy(asked.clip)
    clip.prediction = asked.prediction
    files = {name: reverse(f"api:round-{name}", args=[asked.pk]) for name in ("audio", "spectrogram")}
    return shown(ClipSerializer, clip) | files


@for_pages_only
class Votes(APIView):
    permission_classes = [OpenToLearners]

    def put(self, request: Request, pk: UUID) -> Response:
        asked = get_object_or_404(Round.objects.select_related("room__cohort"), pk=pk)
        if not (voter := voter_of(request._request, asked.room)):
            raise PermissionDenied("This browser has not joined the session. Allow cookies, and reload the page.")
        given = validated(VoteSerializer, request.data)
        return Response({"choice": running.vote(round_id=pk, voter=voter.key, learner=voter.learner, **given)})


@for_pages_only
class RoundAudio(FileView):
    authentication_classes, permission_classes = [], [AllowAny]

    def get(self, request: Request, pk: UUID) -> HttpResponseBase:
        opened = Round.objects.exclude(phase=Round.Phase.PLANNED).select_related("clip")
        return audio_of(request, get_object_or_404(opened.only("clip__audio", "clip__speaker_audio"), pk=pk).clip)


@for_pages_only
class RoundSpectrogram(FileView):
    authentication_classes, permission_classes = [], [AllowAny]

    def get(self, request: Request, pk: UUID) -> HttpResponseBase:
        return file_response(request, _revealed(pk).clip.spectrogram, "image/webp")


@for_pages_only
class RoundSound(APIView):
    authentication_classes, permission_classes = [], [AllowAny]

    def get(self, request: Request, pk: UUID) -> Response:
        return Response(_sound(_revealed(pk)))


def _screen(room: Room) -> dict[str, Any]:
    """The phones' state, with the votes as they are now."""
    screen = room.state | {"left": room.rounds.filter(phase=Round.Phase.PLANNED).count()}
    if room.ended or not (current := room.current):
        return screen
    (outcome,) = tally.outcomes([current])
    hidden = current.phase == Round.Phase.VOTING  # or those who wait would follow the others
    screen |= {
        "votes": outcome.voters,
        "voted_again": outcome.voted_again,
        "splits": outcome.splits[: -1 if hidden else None],
    }
    if current.phase == Round.Phase.REVEALED:
        clip, breaths = current.clip, [Breath.from_dict(one) for one in current.clip.breaths]
        said = explain(current.label, outcome.room_says or current.label, clip.marks, breaths, clip.measured)
        screen |= {
            "sound": _sound(current),
            "explanation": said * (clip.label == current.label) or LISTEN_FOR[current.label],
        }
    return screen


@for_pages_only
class Screen(APIView):
    permission_classes = [IsEducator]

    def _own(self, pk: UUID) -> Room:
        if not (room := user_of(self.request).rooms.filter(pk=pk).first()):
            raise Http404
        return room

    def get(self, request: Request, pk: UUID) -> Response:
        return Response(_screen(self._own(pk)))

    def post(self, request: Request, pk: UUID) -> Response:
        return Response(_screen(running.step(room=self._own(pk), **validated(StepSerializer, request.data))))
