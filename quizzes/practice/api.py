from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from quizzes.attempts import starting
from quizzes.attempts.api import start_for
from quizzes.attempts.serializers import AttemptSerializer, StartSerializer
from quizzes.common.api import responds
from quizzes.people.access import OpenToLearners
from quizzes.practice import rounds


class RoundSerializer(StartSerializer):
    kind = serializers.ChoiceField([kind.value for kind in rounds.KINDS], default=rounds.Kind.ADAPTIVE.value)
    length = serializers.IntegerField(
        min_value=starting.MIN_LENGTH, max_value=starting.MAX_LENGTH, default=rounds.LENGTH
    )


class DrillSerializer(StartSerializer):
    length = None  # type: ignore[assignment]


class Rounds(APIView):
    permission_classes = [OpenToLearners]

    @responds(AttemptSerializer, 201, request=RoundSerializer)
    def post(self, request: Request) -> Response:
        """Start a practice round. It is answered like a quiz, and never enters a group report."""
        attempt = start_for(request._request, RoundSerializer(data=request.data), rounds.start_round)
        return Response(AttemptSerializer(attempt).data, status=201)
