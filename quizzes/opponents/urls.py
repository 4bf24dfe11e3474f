from django.urls import path

from quizzes.opponents import views

pages = [
    path("library/models/", views.opponents, name="opponents"),
    path("library/models/<uuid:pk>/remove/", views.remove, name="remove-opponent"),
    path("assessments/<uuid:pk>/models/", views.entries, name="assessment-models"),
]
