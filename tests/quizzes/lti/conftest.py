import pytest

from quizzes.cohorts.models import Cohort
from tests import lms as platform


@pytest.fixture
def stranger(db):
    """An LMS that is not registered."""
    platform.lend_site_keys()
    with platform.running() as running:
        yield running


@pytest.fixture
def lms(stranger):
    stranger.connect()
    return stranger


@pytest.fixture
def teacher(lms):
    """The browser of an instructor who has launched once."""
    return lms.launch("tess", [platform.INSTRUCTOR]).client


@pytest.fixture
def cohort(teacher):
    return Cohort.objects.get()
