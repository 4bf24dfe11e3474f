from django.urls import path

from quizzes.cases import api as endpoints
from quizzes.cases import educator_views, views

pages = [
    path("cases/", views.cases, name="cases"),
    path("cases/work/<uuid:pk>/", views.work, name="case-work"),
    path("cases/write/", educator_views.write, name="write-case"),
    path("cases/write/<uuid:pk>/", educator_views.edit, name="edit-case"),
    path("cases/write/<uuid:pk>/delete/", educator_views.delete, name="delete-case"),
    path("cases/write/<uuid:pk>/sites/<slug:slug>/", educator_views.pick, name="pick-case-clip"),
    path("cases/<slug:key>/", views.case, name="case"),
    path("cohorts/<uuid:pk>/cases/", educator_views.cohort_cases, name="cohort-cases"),
]
api = [
    path("case-sites/<uuid:pk>/answer/", endpoints.SiteAnswer.as_view(), name="case-answer"),
    path("case-sites/<uuid:pk>/audio/", endpoints.SiteAudio.as_view(), name="case-audio"),
    path("case-sites/<uuid:pk>/spectrogram/", endpoints.SiteSpectrogram.as_view(), name="case-spectrogram"),
]
