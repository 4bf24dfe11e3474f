from django.urls import path

from quizzes.invitations import views

pages = [path("cohorts/<uuid:pk>/mail/", views.cohort_mail, name="cohort-mail")]
