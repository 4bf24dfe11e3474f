from django.urls import path

from quizzes.panels import api as endpoints
from quizzes.panels import reader_views, views

pages = [
    path("library/panels/", views.panels, name="panels"),
    path("library/panels/new/", views.new, name="new-panel"),
    path("library/panels/import/", views.import_readings, name="import-readings"),
    path("library/panels/<uuid:pk>/", views.panel, name="panel"),
    path("library/panels/<uuid:pk>/act/", views.act, name="panel-act"),
    path("library/panels/<uuid:pk>/readers/<int:number>/", views.change_reader, name="panel-reader"),
    path("read/<slug:token>/", reader_views.read, name="read"),
]
api = [
    path("readers/<slug:token>/", endpoints.Queue.as_view(), name="reader"),
    path("readers/<slug:token>/<slug:key>/", endpoints.BlindClip.as_view(), name="reader-clip"),
    path("readers/<slug:token>/<slug:key>/audio/", endpoints.BlindAudio.as_view(), name="reader-audio"),
    path(
        "readers/<slug:token>/<slug:key>/spectrogram/", endpoints.BlindSpectrogram.as_view(), name="reader-spectrogram"
    ),
]
