from django.urls import path, re_path

from quizzes.reports import study_views, views
from quizzes.reports.api import Groups

pages = [
    path("groups/", views.groups, name="groups"),
    path("groups/demo/", views.change_demo, name="demo"),
    path("model/", views.model, name="model"),
    path("report/", study_views.page, name="report"),
    re_path(r"^report\.(?P<suffix>html|csv|svg|zip)$", study_views.export, name="report-export"),
]
api = [
    path("reports/groups/", Groups.as_view(), name="groups"),
    path("reports/study/", study_views.Study.as_view(), name="study"),
]
