from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from quizzes.common.api import responds
from quizzes.people.access import IsEducator
from quizzes.reports.views import chosen_report
from quizzes.sounds.serializers import DatasetSerializer


class GroupSerializer(serializers.Serializer):
    group = serializers.CharField()
    n = serializers.IntegerField()
    mean = serializers.FloatField(allow_null=True)
    sd = serializers.FloatField(allow_null=True)


class PairSerializer(serializers.Serializer):
    a = serializers.CharField()
    b = serializers.CharField()
    difference = serializers.FloatField(allow_null=True, help_text="`a` minus `b`.")
    student_p = serializers.FloatField(allow_null=True)
    welch_p = serializers.FloatField(allow_null=True)
    holm_p = serializers.FloatField(allow_null=True)
    untestable = serializers.CharField(help_text="Why there is no test.")


class ScopeSerializer(serializers.Serializer):
    scope = serializers.CharField(help_text="`overall` or a class.")
    groups = GroupSerializer(many=True)
    comparisons = PairSerializer(many=True)
    ai = serializers.FloatField(allow_null=True)


class LevelsReportSerializer(serializers.Serializer):
    dataset = DatasetSerializer()
    simulated = serializers.BooleanField(help_text="Whether the learners are simulated.")
    scopes = ScopeSerializer(many=True)
    pooling = serializers.CharField(help_text="A warning, if quizzes drawn by two rules are pooled.")


class Groups(APIView):
    permission_classes = [IsEducator]

    @responds(
        LevelsReportSerializer,
        parameters=[OpenApiParameter("dataset"), OpenApiParameter("learners", enum=["real", "simulated"])],
    )
    def get(self, request: Request) -> Response:
        """Training levels compared on finished quizzes."""
        if not (report := chosen_report(request.query_params)):
            raise NotFound("Nobody has finished such a quiz yet.")
        return Response(LevelsReportSerializer(report).data)
