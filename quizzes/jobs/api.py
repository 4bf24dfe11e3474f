from rest_framework import generics, serializers

from quizzes.jobs.models import Job
from quizzes.people.access import IsEducator


class JobSerializer(serializers.ModelSerializer):
    class Meta:
        model = Job
        fields = ["id", "state", "stage", "done", "total", "message"]


class JobDetail(generics.RetrieveAPIView):
    """The progress of background work on the library."""

    permission_classes = [IsEducator]
    queryset = Job.objects.filter(subject="")
    serializer_class = JobSerializer
