from typing import Any
from uuid import UUID

from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from classifier.errors import AudioError
from quizzes.common.api import FileView, audio_response, picture_response, responds
from quizzes.common.media import file_response
from quizzes.jobs.api import JobSerializer
from quizzes.people.access import HasAccount, user_of
from quizzes.sounds.api import audio_of
from quizzes.sounds.serializers import PictureSerializer, PredictionSerializer
from quizzes.uploads import receiving
from quizzes.uploads.models import Upload


class FileSerializer(serializers.Serializer):
    file = serializers.FileField(allow_empty_file=True)


class UploadedSoundSerializer(PictureSerializer):
    route = "upload"

    prediction = PredictionSerializer()


class UploadSerializer(serializers.ModelSerializer):
    job = JobSerializer()
    sound = serializers.SerializerMethodField(help_text="Null until the job is done.")

    class Meta:
        model = Upload
        fields = ["id", "name", "created_at", "job", "sound"]

    @extend_schema_field(UploadedSoundSerializer(allow_null=True))
    def get_sound(self, upload: Upload) -> Any:
        return UploadedSoundSerializer(upload).data if upload.prediction_id else None


def _own(request: Request, pk: UUID) -> Upload:
    return get_object_or_404(Upload, pk=pk, owner=user_of(request))


class Uploads(APIView):
    permission_classes = [HasAccount]
    parser_classes = [MultiPartParser]

    @responds(UploadSerializer, 202, request=FileSerializer)
    def post(self, request: Request) -> Response:
        """Have the AI listen to your own recording. Auscult is a teaching tool, not a medical device."""
        form = FileSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        try:
            upload = receiving.receive(owner=user_of(request), file=form.validated_data["file"])
        except AudioError as error:
            raise serializers.ValidationError({"file": [str(error)]}) from error
        return Response(UploadSerializer(upload).data, status=202)


class UploadDetail(APIView):
    @responds(UploadSerializer)
    def get(self, request: Request, pk: UUID) -> Response:
        return Response(UploadSerializer(_own(request, pk)).data)

    @responds(None, 204)
    def delete(self, request: Request, pk: UUID) -> Response:
        _own(request, pk).delete()
        return Response(status=204)


class UploadAudio(FileView):
    @audio_response
    def get(self, request: Request, pk: UUID) -> HttpResponseBase:
        return audio_of(request, _own(request, pk))


class UploadSpectrogram(FileView):
    @picture_response
    def get(self, request: Request, pk: UUID) -> HttpResponseBase:
        return file_response(request, _own(request, pk).spectrogram, "image/webp")
