from django.urls import path

from quizzes.practice import review_views, views
from quizzes.practice.api import Rounds

pages = [
    path("learn/", views.learn, name="learn"),
    path("learn/<slug:key>/", views.lesson, name="lesson"),
    path("learn/<slug:key>/edit/", review_views.edit, name="edit-lesson"),
    path("learn/<slug:key>/sign/", review_views.sign, name="sign-lesson"),
    path("sounds/", views.browse, name="browse"),
    path("sound-check/", views.sound_check, name="sound-check"),
    path("practice/", views.practice, name="practice"),
    path("practice/drill/<slug:first>/<slug:second>/", views.drill, name="drill"),
    path("progress/mistakes/", views.own_mistakes, name="mistakes"),
    path("progress/", views.own_progress, name="progress"),
    path("account/data/", views.download, name="download-data"),
]
api = [path("rounds/", Rounds.as_view(), name="rounds")]
