from django.urls import path

from quizzes.studies import views

pages = [path("studies/<uuid:pk>/about-you/", views.about_you, name="about-you")]
