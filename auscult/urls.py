from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularAPIView

from auscult import api_reference
from auscult.health import health
from quizzes.assessments import urls as assessments
from quizzes.attempts import urls as attempts
from quizzes.cases import urls as cases
from quizzes.cohorts import urls as cohorts
from quizzes.common.api import not_found
from quizzes.course import urls as course
from quizzes.curation import urls as curation
from quizzes.gradebook import urls as gradebook
from quizzes.invitations import urls as invitations
from quizzes.jobs import urls as jobs
from quizzes.lifecycle import urls as lifecycle
from quizzes.live import urls as live
from quizzes.lti import urls as lti
from quizzes.opponents import urls as opponents
from quizzes.panels import urls as panels
from quizzes.people import urls as people
from quizzes.practice import urls as practice
from quizzes.reports import urls as reports
from quizzes.retraining import urls as retraining
from quizzes.sounds import urls as sounds
from quizzes.sso import urls as sso
from quizzes.studies import urls as studies
from quizzes.uploads import urls as uploads

# Routes are tried in order, so the busiest come first.
api = [
    *live.polled,
    *attempts.api,
    *live.api,
    *people.api,
    *jobs.api,
    *sounds.api,
    *uploads.api,
    *practice.api,
    *assessments.api,
    *cases.api,
    *reports.api,
    *course.api,
    *panels.api,
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path("docs/", api_reference.page, name="docs"),
    re_path(r".*/$", not_found, name="not-found"),
]

urlpatterns = [
    path("api/v1/", include((api, "api"))),
    *people.pages,
    *sounds.pages,
    *attempts.pages,
    *uploads.pages,
    *practice.pages,
    *cohorts.pages,
    *sso.pages,
    *curation.pages,
    *panels.pages,
    *assessments.pages,
    *studies.pages,
    *live.pages,
    *cases.pages,
    *opponents.pages,
    *retraining.pages,
    *reports.pages,
    *course.pages,
    *invitations.pages,
    *gradebook.pages,
    *lifecycle.pages,
    *lti.pages,
    path("healthz", health, name="health"),
]
