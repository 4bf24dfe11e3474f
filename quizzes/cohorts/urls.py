from django.urls import path

from quizzes.cohorts import joining, roster_views, views

pages = [
    path("join/", joining.enter_code, name="enter-code"),
    path("join/<str:code>/", joining.join, name="join"),
    path("seat/<slug:token>/", joining.personal_link, name="personal-link"),
    path("hand-over/", joining.hand_over, name="hand-over"),
    path("cohorts/<uuid:pk>/settings/", views.settings, name="cohort-settings"),
    path("cohorts/<uuid:pk>/educators/<int:number>/remove/", views.remove_colleague, name="remove-colleague"),
    path("cohorts/<uuid:pk>/transfer/", views.transfer, name="transfer-cohort"),
    path("cohorts/<uuid:pk>/screen/", views.screen, name="cohort-screen"),
    path("cohorts/<uuid:pk>/roster/", roster_views.roster, name="roster"),
    path("cohorts/<uuid:pk>/links/", views.links, name="personal-links"),
    path("cohorts/<uuid:pk>/learners/<int:number>/", views.seat, name="seat"),
    path("cohorts/<uuid:pk>/learners/<int:kept>/merge/<int:other>/", views.merge_seats, name="merge-seats"),
]
