from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from quizzes.common.api import FileView, ListView, audio_response, picture_response, responds
from quizzes.common.media import file_response
from quizzes.jobs.models import Job
from quizzes.people.access import IsLearner, OpenToLearners, user_of
from quizzes.people.models import User
from quizzes.sounds import library
from quizzes.sounds.described import describe
from quizzes.sounds.models import Clip, Playable, Problem
from quizzes.sounds.serializers import ClipSerializer, CollectionSerializer, LibraryStatusSerializer, ProblemSerializer


def audio_of(request: Request, sound: Playable) -> HttpResponseBase:
    for_speaker = request.query_params.get("output") == "speaker"
    return file_response(request, sound.speaker_audio if for_speaker else sound.audio, "audio/wav")


def _visible(request: Request) -> QuerySet[Clip]:
    if isinstance(request.user, User) and request.user.is_educator:
        return Clip.objects.curated_by(request.user)
    return library.open_clips()


class Collections(ListView):
    """The data sets that a quiz can draw from, the default first."""

    permission_classes = [OpenToLearners]
    serializer_class = CollectionSerializer

    def get_queryset(self) -> Any:
        return library.collections()


class LibraryStatus(APIView):
    permission_classes = [AllowAny]

    @responds(LibraryStatusSerializer)
    def get(self, request: Request) -> Response:
        """How far the first filling of the library is."""
        job = library.filling() or Job(state=Job.State.DONE)
        quizzes = sum(one.complete for one in library.collections())
        status = {"state": job.state, "stage": job.stage, "done": job.done, "total": job.total, "quizzes": quizzes}
        return Response(LibraryStatusSerializer(status).data)


class ClipDetail(APIView):
    permission_classes = [OpenToLearners]

    @responds(ClipSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """A clip of the open library, with its label."""
        return Response(
            ClipSerializer(get_object_or_404(_visible(request).select_related("recording", "prediction"), pk=pk)).data
        )


class ClipFile(FileView):
    """An open clip is the same for everyone, so a site that admits guests need not look up who is asking."""

    permission_classes = [OpenToLearners]

    def perform_authentication(self, request: Request) -> None:
        if "HTTP_AUTHORIZATION" in request.META:  # a wrong token is still refused
            super().perform_authentication(request)

    def clip(self, pk: int) -> Clip:
        found = describe(pk)
        return found.clip if found and library.is_open(found.clip) else get_object_or_404(_visible(self.request), pk=pk)


class ClipAudio(ClipFile):
    @audio_response
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        return audio_of(request, self.clip(pk))


class ClipSpectrogram(ClipFile):
    @picture_response
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        return file_response(request, self.clip(pk).spectrogram, "image/webp")


class ClipProblem(APIView):
    permission_classes = [IsLearner]

    @responds(ProblemSerializer, request=ProblemSerializer)
    def put(self, request: Request, pk: int) -> Response:
        """Tell the educators that something is wrong with a clip. Sending it again replaces the note."""
        form = ProblemSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        asked = Clip.objects.filter(pk=pk, questions__attempt__learner=user_of(request)).first()
        clip, note = asked or get_object_or_404(_visible(request), pk=pk), form.validated_data["note"]
        problem, _ = Problem.objects.get_or_create(clip=clip, reporter=user_of(request), open=True)
        if note:
            problem.note = note
            problem.save(update_fields=["note"])
        return Response(ProblemSerializer(problem).data)
