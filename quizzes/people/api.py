from rest_framework import generics, serializers
from rest_framework.permissions import AllowAny

from quizzes.people.models import Level


class LevelSerializer(serializers.ModelSerializer):
    class Meta:
        model = Level
        fields = ["slug", "name"]


class Levels(generics.ListAPIView):
    """The training levels that a quiz can be taken at."""

    permission_classes = [AllowAny]
    queryset = Level.objects.all()
    serializer_class = LevelSerializer
