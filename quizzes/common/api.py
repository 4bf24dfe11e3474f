"""What every API view shares: one error shape, and responses that are files."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, generics, serializers
from rest_framework.pagination import PageNumberPagination
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView, exception_handler

from quizzes.common.errors import Conflict
from quizzes.common.showing import ready
from quizzes.common.showing import shown as shown

NOT_FOUND = "There is nothing here, or it is not yours."


class ErrorSerializer(serializers.Serializer):
    code = serializers.CharField(help_text="Stable, for programs.")
    message = serializers.CharField(help_text="For people.")
    details = serializers.DictField(help_text="Messages by field, when the input is invalid.")


def _error(code: str, message: str, details: Any = None) -> dict[str, Any]:
    return {"code": code, "message": message, "details": details or {}}


def invalid_message(error: exceptions.ValidationError) -> str:
    return " ".join(f"{name}: {texts[0]}" for name, texts in serializers.as_serializer_error(error).items())


def handle_error(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Conflict):
        return Response(_error(error.code, str(error)), status=error.status)
    if isinstance(error, Http404):
        error = exceptions.NotFound(NOT_FOUND)
    elif isinstance(error, PermissionDenied):
        error = exceptions.PermissionDenied(str(error) or None)
    response = exception_handler(error, context)
    if response and isinstance(error, exceptions.ValidationError):
        response.data = _error("invalid", invalid_message(error), serializers.as_serializer_error(error))
    elif response and isinstance(error, exceptions.APIException):
        response.data = _error(str(error.get_codes()), str(error.detail))
    return response


@csrf_exempt
def not_found(request: HttpRequest) -> JsonResponse:
    return JsonResponse(_error("not_found", NOT_FOUND), status=404)


def validated(serializer: type[serializers.Serializer], data: Any) -> dict[str, Any]:
    return ready(serializer).run_validation({} if data is None else data)


class Pages(PageNumberPagination):
    page_size = 100


class ListView(generics.ListAPIView):
    pagination_class = Pages


def responds(serializer: Any, status: int = 200, **more: Any) -> Any:
    """Describes an operation's result in the schema, with the error shape beside it."""
    return extend_schema(responses={status: serializer, "4XX": ErrorSerializer}, **more)


audio_response = extend_schema(
    parameters=[OpenApiParameter("output", enum=["headphones", "speaker"])],
    responses={
        (200, "audio/wav"): OpenApiTypes.BINARY,
        (206, "audio/wav"): OpenApiTypes.BINARY,
        "4XX": ErrorSerializer,
    },
)
picture_response = extend_schema(responses={(200, "image/webp"): OpenApiTypes.BINARY, "4XX": ErrorSerializer})


class FileView(APIView):
    """For a view that writes its reply's bytes itself."""

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """Players accept only audio, which is no reason to refuse them: the renderer is for errors alone."""
        return JSONRenderer(), JSONRenderer.media_type
