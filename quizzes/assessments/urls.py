from django.urls import path

from quizzes.assessments import learner_views, result_views, views

pages = [
    path("cohorts/", views.cohorts, name="cohorts"),
    path("cohorts/<uuid:pk>/", views.cohort, name="cohort"),
    path("cohorts/<uuid:pk>/new/", views.compose, name="compose"),
    path("studies/new/", views.compose, name="compose-study"),
    path("assessments/", learner_views.assignments, name="assignments"),
    path("assessments/<uuid:pk>/", result_views.overview, name="assessment"),
    path("assessments/<uuid:pk>/start/", learner_views.start, name="start-assessment"),
    path("assessments/<uuid:pk>/act/", views.act, name="assessment-act"),
    path("assessments/<uuid:pk>/settings/", views.rules, name="assessment-rules"),
    path("assessments/<uuid:pk>/pick/", views.pick, name="assessment-pick"),
    path("assessments/<uuid:pk>/standings/", result_views.standings, name="assessment-standings"),
    path("assessments/<uuid:pk>/extra-time/", result_views.extra_time, name="extra-time"),
    path("assessments/<uuid:pk>/clips/", result_views.clips, name="assessment-clips"),
    path("assessments/<uuid:pk>/clips/<int:number>/", result_views.item, name="assessment-item"),
    path("assessments/<uuid:pk>/<slug:table>.<slug:suffix>", result_views.export, name="assessment-export"),
]
api = [
    path("assessments/", learner_views.Assignments.as_view(), name="assessments"),
    path("assessments/<uuid:pk>/attempts/", learner_views.Sittings.as_view(), name="sittings"),
]
