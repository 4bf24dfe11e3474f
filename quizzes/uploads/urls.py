from django.urls import path

from quizzes.uploads import api as endpoints
from quizzes.uploads import views

pages = [
    path("recordings/", views.uploads, name="uploads"),
    path("recordings/<uuid:pk>/", views.upload, name="upload"),
    path("recordings/<uuid:pk>/delete/", views.delete, name="delete-upload"),
]
api = [
    path("uploads/", endpoints.Uploads.as_view(), name="uploads"),
    path("uploads/<uuid:pk>/", endpoints.UploadDetail.as_view(), name="upload"),
    path("uploads/<uuid:pk>/audio/", endpoints.UploadAudio.as_view(), name="upload-audio"),
    path("uploads/<uuid:pk>/spectrogram/", endpoints.UploadSpectrogram.as_view(), name="upload-spectrogram"),
]
