from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from classifier.findings import Event
from classifier.limits import CLIP_SECONDS
from quizzes.attempts.serializers import StartSerializer
from quizzes.common.api import FileView, audio_response, responds, shown, validated
from quizzes.common.errors import Conflict
from quizzes.course import pointing
from quizzes.course.models import Pointing
from quizzes.people.access import user_of
from quizzes.sounds import library
from quizzes.sounds.api import audio_of
from quizzes.sounds.serializers import ClipSerializer


class LevelSerializer(StartSerializer):
    dataset = length = None  # type: ignore[assignment]


class TapsSerializer(serializers.Serializer):
    taps = serializers.ListField(
        child=serializers.FloatField(min_value=0, max_value=CLIP_SECONDS),
        max_length=100,
        help_text="Seconds into the clip. None at all gives up, and shows the marks.",
    )


class PointedSerializer(TapsSerializer):
    outcomes = serializers.ListField(child=serializers.CharField(), help_text="`hit`, `miss` or `unmarked`, by tap.")
    found = serializers.ListField(child=serializers.BooleanField(), help_text="For each marked place.")
    right = serializers.BooleanField()
    clip = ClipSerializer()


def own_pointings(request: HttpRequest | Request) -> QuerySet[Pointing]:
    return Pointing.objects.filter(attempt__learner=user_of(request), clip__in=library.open_clips())


def _pointed(asked: Pointing) -> dict[str, Any]:
    score = pointing.score(asked.label, [Event.from_dict(one) for one in asked.events], asked.taps or [])
    clip = shown(ClipSerializer, asked.clip) | {"events": asked.events}
    return {"taps": asked.taps, "outcomes": score.taps, "found": score.found, "right": score.right, "clip": clip}


class PointingAudio(FileView):
    @audio_response
    def get(self, request: Request, pk: UUID) -> HttpResponseBase:
        return audio_of(request, get_object_or_404(own_pointings(request), pk=pk).clip)


class PointingAnswer(APIView):
    @responds(PointedSerializer)
    def get(self, request: Request, pk: UUID) -> Response:
        """The stored taps, with their score."""
        if (asked := get_object_or_404(own_pointings(request), pk=pk)).taps is None:
            raise Http404
        return Response(_pointed(asked))

    @responds(PointedSerializer, request=TapsSerializer)
    def post(self, request: Request, pk: UUID) -> Response:
        """Say when the finding is heard. The first answer stands, and a later one gets the same reply."""
        asked = get_object_or_404(own_pointings(request), pk=pk)
        taps = sorted(validated(TapsSerializer, request.data)["taps"])
        if len(taps) > (most := pointing.taps_allowed(asked.label, [Event.from_dict(one) for one in asked.events])):
            raise Conflict("too_many_taps", f"This clip takes at most {most} taps.")
        Pointing.objects.filter(pk=pk, taps__isnull=True).update(taps=taps)
        asked.refresh_from_db()
        return Response(_pointed(asked))
