from django.urls import path

from quizzes.attempts import api as endpoints
from quizzes.attempts import views

pages = [
    path("", views.home, name="home"),
    path("quiz/", views.start, name="start-quiz"),
    path("quiz/<uuid:pk>/", views.quiz, name="quiz"),
    path("quiz/<uuid:pk>/result/", views.result, name="result"),
]
api = [
    path("attempts/", endpoints.Attempts.as_view(), name="attempts"),
    path("attempts/<uuid:pk>/", endpoints.AttemptDetail.as_view(), name="attempt"),
    path("questions/<uuid:pk>/audio/", endpoints.QuestionAudio.as_view(), name="question-audio"),
    path("questions/<uuid:pk>/answer/", endpoints.QuestionAnswer.as_view(), name="answer"),
    path("questions/<uuid:pk>/spectrogram/", endpoints.QuestionSpectrogram.as_view(), name="question-spectrogram"),
    path("questions/<uuid:pk>/plays/", endpoints.QuestionPlays.as_view(), name="plays"),
    path("questions/<uuid:pk>/second-look/", endpoints.QuestionSecondLook.as_view(), name="second-look"),
]
