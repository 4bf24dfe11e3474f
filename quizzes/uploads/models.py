import uuid

from django.db import models

from quizzes.jobs.models import Job
from quizzes.people.models import User
from quizzes.sounds.models import Playable, Prediction, opaque_name


class Upload(Playable):
    """A user's own recording. Nobody else can open it, educators included."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    owner = models.ForeignKey(User, on_delete=models.CASCADE, related_name="uploads")
    name = models.CharField(max_length=255)
    original = models.FileField(upload_to=opaque_name, help_text="Deleted, with its metadata, once it has been read.")
    job = models.ForeignKey(Job, null=True, on_delete=models.SET_NULL, related_name="+")
    prediction = models.ForeignKey(Prediction, null=True, on_delete=models.SET_NULL, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name

    def delete_files(self) -> None:
        super().delete_files()
        self.original.delete(save=False)
