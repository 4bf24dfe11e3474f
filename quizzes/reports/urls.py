from django.urls import path

from quizzes.reports import views
from quizzes.reports.api import Groups

pages = [
    path("groups/", views.groups, name="groups"),
    path("groups/demo/", views.change_demo, name="demo"),
    path("model/", views.model, name="model"),
]
api = [path("reports/groups/", Groups.as_view(), name="groups")]
