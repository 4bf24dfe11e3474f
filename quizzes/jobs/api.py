from django.db.models import Q, QuerySet
from rest_framework import generics, serializers

from quizzes.jobs.models import Job
from quizzes.people.access import IsEducator


class JobSerializer(serializers.ModelSerializer):
    class Meta:
        model = Job
        fields = ["id", "state", "stage", "done", "total", "message"]


class JobDetail(generics.RetrieveAPIView):
    """The progress of background work on the library, or on your own upload to it."""

    permission_classes = [IsEducator]
    serializer_class = JobSerializer

    def get_queryset(self) -> QuerySet[Job]:
        return Job.objects.filter(Q(subject="") | Q(task__startswith="sounds.") | Q(owner=self.request.user.pk))
