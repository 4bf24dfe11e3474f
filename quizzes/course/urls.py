from django.urls import path

from quizzes.course import api as endpoints
from quizzes.course import views

pages = [
    path("course/", views.overview, name="course"),
    path("course/continue/", views.go_on, name="continue"),
    path("course/units/<slug:key>/", views.unit, name="unit"),
    path("course/point/<uuid:pk>/", views.point, name="pointing"),
    path("cohorts/<uuid:pk>/course/", views.for_cohort, name="cohort-course"),
]
api = [
    path("pointings/<uuid:pk>/audio/", endpoints.PointingAudio.as_view(), name="pointing-audio"),
    path("pointings/<uuid:pk>/answer/", endpoints.PointingAnswer.as_view(), name="pointing-answer"),
]
