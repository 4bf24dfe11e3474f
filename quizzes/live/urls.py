from django.urls import path

from quizzes.live import api as calls
from quizzes.live import host_views, views

polled = [path("live/<uuid:pk>/state/", calls.state, name="live-state")]
pages = [
    path("live/", views.enter_code, name="enter-live-code"),
    path("live/<str:code>/", views.phone, name="live"),
    path("rooms/", host_views.rooms, name="rooms"),
    path("rooms/<uuid:pk>/", host_views.room, name="room"),
    path("rooms/<uuid:pk>/pick/", host_views.pick, name="room-pick"),
    path("rooms/<uuid:pk>/projector/", host_views.projector, name="projector"),
]
api = [
    path("live-rounds/<uuid:pk>/vote/", calls.Votes.as_view(), name="vote"),
    path("live-rounds/<uuid:pk>/audio/", calls.RoundAudio.as_view(), name="round-audio"),
    path("live-rounds/<uuid:pk>/spectrogram/", calls.RoundSpectrogram.as_view(), name="round-spectrogram"),
    path("live-rounds/<uuid:pk>/", calls.RoundSound.as_view(), name="round-sound"),
    path("live/<uuid:pk>/screen/", calls.Screen.as_view(), name="live-screen"),
]
