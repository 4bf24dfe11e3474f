from rest_framework import serializers
from rest_framework.permissions import AllowAny

from quizzes.common.api import ListView
from quizzes.people.models import Level


class LevelSerializer(serializers.ModelSerializer):
    class Meta:
        model = Level
        fields = ["slug", "name"]


class Levels(ListView):
    """The training levels that a quiz can be taken at."""

    permission_classes = [AllowAny]
    queryset = Level.objects.all()
    serializer_class = LevelSerializer
