from django.urls import path

from quizzes.sounds import api as endpoints
from quizzes.sounds import views

pages = [
    path("library/", views.overview, name="library"),
    path("library/fetch/", views.fetch, name="fetch-sounds"),
    path("library/fetch/<slug:key>/", views.fetch_set, name="fetch-set"),
    path("library/clips/<int:pk>/settle/", views.settle, name="settle-clip"),
]
api = [
    path("collections/", endpoints.Collections.as_view(), name="collections"),
    path("library/", endpoints.LibraryStatus.as_view(), name="library"),
    path("clips/<int:pk>/", endpoints.ClipDetail.as_view(), name="clip"),
    path("clips/<int:pk>/audio/", endpoints.ClipAudio.as_view(), name="clip-audio"),
    path("clips/<int:pk>/spectrogram/", endpoints.ClipSpectrogram.as_view(), name="clip-spectrogram"),
    path("clips/<int:pk>/problem/", endpoints.ClipProblem.as_view(), name="clip-problem"),
]
