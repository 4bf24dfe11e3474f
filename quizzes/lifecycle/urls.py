from django.urls import path

from quizzes.lifecycle import views

pages = [
    path("cohorts/archived/", views.archived, name="archived-cohorts"),
    path("cohorts/<uuid:pk>/copy/", views.copy, name="copy-cohort"),
    path("cohorts/<uuid:pk>/archive/", views.archive_or_restore, name="archive-cohort"),
    path("cohorts/<uuid:pk>/delete/", views.delete, name="delete-cohort"),
]
