from django.urls import path

from quizzes.cohorts import joining, views

pages = [
    path("join/", joining.enter_code, name="enter-code"),
    path("join/<str:code>/", joining.join, name="join"),
    path("seat/<slug:token>/", joining.personal_link, name="personal-link"),
    path("cohorts/<uuid:pk>/settings/", views.settings, name="cohort-settings"),
    path("cohorts/<uuid:pk>/screen/", views.screen, name="cohort-screen"),
    path("cohorts/<uuid:pk>/roster/", views.roster, name="roster"),
    path("cohorts/<uuid:pk>/links/", views.links, name="personal-links"),
    path("cohorts/<uuid:pk>/learners/<int:number>/", views.seat, name="seat"),
]
