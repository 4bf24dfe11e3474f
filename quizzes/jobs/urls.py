from django.urls import path

from quizzes.jobs.api import JobDetail

api = [path("jobs/<uuid:pk>/", JobDetail.as_view(), name="job")]
