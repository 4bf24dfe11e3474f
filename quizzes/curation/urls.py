from django.urls import path

from quizzes.curation import views

pages = [
    path("library/add/", views.add, name="add-sounds"),
    path("library/add/<uuid:pk>/", views.batch, name="batch"),
    path("library/clips/", views.clips, name="curate"),
    path("library/clips/<int:pk>/", views.clip, name="curate-clip"),
]
