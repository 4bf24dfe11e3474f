from django.contrib.auth.views import LogoutView
from django.urls import path

from quizzes.people import directory, log_views, site_levels, views
from quizzes.people.access import passwords_required
from quizzes.people.api import Levels

pages = [
    path("sign-in/", views.SignIn.as_view(), name="sign-in"),
    path("sign-up/", passwords_required(views.sign_up), name="sign-up"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("setup/<str:token>/", views.first_educator, name="first-educator"),
    path("password/reset/", passwords_required(views.AskForReset.as_view()), name="password-reset"),
    path("password/set/<uidb64>/<token>/", views.SetPassword.as_view(), name="password-set"),
    path("account/", views.account, name="account"),
    path("account/password/", views.ChangePassword.as_view(), name="password-change"),
    path("account/tokens/", views.api_tokens, name="tokens"),
    path("account/delete/", views.delete_account, name="delete-account"),
    path("people/", directory.people, name="people"),
    path("people/<int:pk>/password-link/", directory.password_link, name="password-link"),
    path("people/<int:pk>/educator/", directory.promote, name="promote"),
    path("people/owner/", directory.transfer_site, name="transfer-site"),
    path("people/log/", log_views.changes, name="change-log"),
    path("groups/own/", site_levels.levels, name="levels"),
    path("groups/own/<str:slug>/", site_levels.change, name="change-level"),
]
api = [path("levels/", Levels.as_view(), name="levels")]
