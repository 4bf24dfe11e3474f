from uuid import UUID

from django.http import Http404, HttpResponseBase
from django.shortcuts import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from quizzes.cases import working
from quizzes.cases.models import Stop
from quizzes.cases.serializers import CaseSiteSerializer, NamingSerializer
from quizzes.common.api import FileView, audio_response, picture_response, responds, shown, validated
from quizzes.common.media import file_response
from quizzes.people.access import IsLearner, user_of
from quizzes.sounds.api import audio_of
from quizzes.sounds.models import Clip


def _own(request: Request, pk: UUID) -> tuple[Stop, Clip]:
    stop = get_object_or_404(working.audible(), pk=pk, work__learner=user_of(request))
    if not stop.clip:
        raise Http404
    return stop, stop.clip


class SiteAnswer(APIView):
    permission_classes = [IsLearner]

    @responds(CaseSiteSerializer, request=NamingSerializer)
    def post(self, request: Request, pk: UUID) -> Response:
        """Name the sound at one site of a case. The first answer stands."""
        stop, _ = _own(request, pk)
        choice = validated(NamingSerializer, request.data)["finding"]
        return Response(shown(CaseSiteSerializer, working.name_sound(stop=stop, choice=choice)))


class SiteAudio(FileView):
    permission_classes = [IsLearner]

    @audio_response
    def get(self, request: Request, pk: UUID) -> HttpResponseBase:
        return audio_of(request, _own(request, pk)[1])


class SiteSpectrogram(FileView):
    permission_classes = [IsLearner]

    @picture_response
    def get(self, request: Request, pk: UUID) -> HttpResponseBase:
        stop, clip = _own(request, pk)
        if not stop.choice:
            raise Http404
        return file_response(request, clip.spectrogram, "image/webp")
