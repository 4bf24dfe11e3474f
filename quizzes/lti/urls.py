from django.urls import path

from quizzes.lti import launch_views, owner_views, views

pages = [
    path("lti/login/", launch_views.begin, name="lti-login"),
    path("lti/launch/", launch_views.arrive, name="lti-launch"),
    path("lti/keys/", launch_views.keyset, name="lti-keys"),
    path("lti/register/<slug:token>/", launch_views.register, name="lti-register"),
    path("lti/enter/<slug:ticket>/", launch_views.enter, name="lti-enter"),
    path("lti/pick/<slug:ticket>/", launch_views.pick, name="lti-pick"),
    path("lms/", owner_views.platforms, name="lti-platforms"),
    path("lms/new/", owner_views.platform, name="lti-connect"),
    path("lms/<int:pk>/", owner_views.platform, name="lti-platform"),
    path("assessments/<uuid:pk>/sit/", views.assessment, name="lti-assessment"),
    path("assessments/<uuid:pk>/lms/", views.grades, name="lti-grades"),
    path("cohorts/<uuid:pk>/lms-roster/", views.sync_roster, name="lti-roster"),
]
