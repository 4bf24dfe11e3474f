"""The reading page's API. The secret of a reader's link is its only key, and opens only their panel's clips."""

from django.http import Http404, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from quizzes.common.api import FileView, audio_response, picture_response, responds
from quizzes.common.media import file_response
from quizzes.panels import readings
from quizzes.panels.models import PanelClip, Reader
from quizzes.panels.serializers import BlindClipSerializer, QueueSerializer, ReadingSerializer
from quizzes.sounds.api import audio_of


def invited(token: str) -> Reader:
    return get_object_or_404(Reader.objects.select_related("panel"), token=token, panel__school="")


def _turn(token: str, key: str) -> tuple[Reader, PanelClip]:
    readings.check_may_read(reader := invited(token))
    if not (pk := readings.queue(reader).get(key)):
        raise Http404
    return reader, PanelClip.objects.select_related("clip").get(pk=pk)


class ByLink(APIView):
    authentication_classes = []
    permission_classes = [AllowAny]


class Queue(ByLink):
    @responds(QueueSerializer, operation_id="readers_queue")
    def get(self, request: Request, token: str) -> Response:
        """The clips that a panel's reader is asked to read."""
        readings.check_may_read(reader := invited(token))
        read = set(reader.readings.values_list("panel_clip", flat=True))
        return Response({"clips": [{"key": key, "read": pk in read} for key, pk in readings.queue(reader).items()]})


class BlindClip(ByLink):
    @responds(BlindClipSerializer)
    def get(self, request: Request, token: str, key: str) -> Response:
        """One of those clips, with nothing of its label."""
        reader, panel_clip = _turn(token, key)
        others = panel_clip.readings.exclude(reader=reader) if reader.adjudicates else ()
        blind = {
            **{name: reverse(f"api:reader-{name}", args=[token, key]) for name in ("audio", "spectrogram")},
            **{name: getattr(panel_clip.clip, name) for name in ("seconds", "top_hz", "waveform")},
            "reading": panel_clip.readings.filter(reader=reader).first(),
            "votes": sorted(map(str, others)),
        }
        return Response(BlindClipSerializer(blind).data)

    @responds(ReadingSerializer, request=ReadingSerializer)
    def put(self, request: Request, token: str, key: str) -> Response:
        """Store the reader's reading of it. Sending another replaces the first."""
        reader, panel_clip = _turn(token, key)
        form = ReadingSerializer(data=request.data, context={"clip_seconds": panel_clip.clip.seconds})
        form.is_valid(raise_exception=True)
        return Response(
            ReadingSerializer(readings.store(reader=reader, panel_clip=panel_clip, **form.validated_data)).data
        )


class BlindAudio(ByLink, FileView):
    @audio_response
    def get(self, request: Request, token: str, key: str) -> HttpResponseBase:
        return audio_of(request, _turn(token, key)[1].clip)


class BlindSpectrogram(ByLink, FileView):
    @picture_response
    def get(self, request: Request, token: str, key: str) -> HttpResponseBase:
        return file_response(request, _turn(token, key)[1].clip.spectrogram, "image/webp")
