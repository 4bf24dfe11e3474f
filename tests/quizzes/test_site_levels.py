import pytest

from quizzes.cohorts.rosters import read_roster
from quizzes.people.models import Level
from tests import factories
from tests.factories import command, signed_in

pytestmark = pytest.mark.django_db


@pytest.fixture
def client(educator):
    client = signed_in(educator)
    for name in ("Attending", "MS1", "Year 2", "간호사", "Instructor"):
        client.post("/groups/own/", {"name": name})
    return client


def test_a_roster_names_the_sites_own_groups(client):
    levels = ["Attendings", "ms 1", "MS3", "year 2", "간호사", "Instructor"]
    rows = "".join(
        f"Person {letter},{letter}@example.org,{one}\n" for letter, one in zip("abcdef", levels, strict=True)
    )
    roster = read_roster(f"Name,Email,Level\n{rows}".encode(), dict(Level.objects.values_list("slug", "name")))
    assert [one.level for one in roster.entries] == ["attending", "ms1", "student", "year-2", "간호사", "instructor"]


def test_reports_and_stats_keep_them_in_the_sites_order(client, cohort, tmp_path):
    client.post("/groups/own/year-2/", {"up": ""})
    client.post("/groups/own/year-2/", {"name": "Second year"})
    made = factories.assessment(cohort, 1)
    for level in ("ms1", "year-2", "student"):
        factories.sit(made, factories.seated(cohort, level, level))
    assert "(student: 1; second year: 1; ms1: 1)" in client.get(f"/report/?assessment={made.pk}").text
    for suffix in ("csv", "zip"):
        (path := tmp_path / f"report.{suffix}").write_bytes(
            client.get(f"/report.{suffix}?assessment={made.pk}").content
        )
        assert {one["group"] for one in command("stats", path, "--json")["groups"]} == {"student", "year-2", "ms1"}


@pytest.mark.parametrize(("name", "words"), [("year-2", "already"), ("AI", "something else"), ("?!", "a letter")])
def test_a_name_that_would_confuse_is_refused(client, name, words):
    assert words in client.post("/groups/own/", {"name": name}).text
    assert Level.objects.count() == 9


def test_only_an_unused_group_of_the_sites_own_can_be_removed(client):
    factories.member("ada", "attending")
    for slug in ("attending", "fellow", "ms1"):
        client.post(f"/groups/own/{slug}/", {"remove": ""})
    assert set(Level.objects.filter(pk__in=["attending", "fellow", "ms1"]).values_list("pk", flat=True)) == {
        "attending",
        "fellow",
    }
