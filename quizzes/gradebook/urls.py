from django.urls import path

from quizzes.gradebook import views

pages = [
    path("cohorts/<uuid:pk>/gradebook/", views.gradebook, name="gradebook"),
    path("cohorts/<uuid:pk>/gradebook/<slug:table>.<slug:suffix>", views.export, name="gradebook-export"),
]
