from django.urls import path

from quizzes.retraining import views

pages = [
    path("library/retraining/", views.retrainings, name="retrainings"),
    path("library/retraining/go-back/", views.go_back, name="previous-model"),
    path("library/retraining/<uuid:pk>/", views.retraining, name="retraining"),
]
