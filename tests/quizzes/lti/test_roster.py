import pytest

from quizzes.cohorts import enrolling
from quizzes.common.errors import Conflict
from quizzes.lti.claims import ROSTER
from quizzes.lti.models import Course
from quizzes.people.models import User
from tests.lms import INSTRUCTOR, work


def listed(name, roles=("Learner",), **more):
    return {"user_id": name, "name": name.title(), "email": f"{name}@example.org", "roles": list(roles)} | more


def test_every_page_of_the_roster_is_read_and_only_active_learners_get_seats(lms, teacher, cohort):
    imported = cohort.seats.create(name="One, Ada", email="ADA@example.org", level_id="fellow", listed=True)
    lms.members = [
        listed("tom", [INSTRUCTOR]),
        listed("tess"),  # as Moodle lists a teacher who may not edit
        listed("ada", lis_person_sourcedid="0007", ext_user_username="aone"),
        listed("gone", status="Inactive"),
        {"user_id": 41, "roles": ["Learner"]},
    ]
    work()
    assert list(cohort.seats.values_list("name", "student_id", "username")) == [
        ("Ada", "0007", "aone"),
        ("Learner 41", "", ""),
    ]
    assert User.objects.count() == 1
    lms.launch()
    imported.refresh_from_db()
    assert (imported.learner.name, imported.learner.level_id) == ("Ada", "fellow")

    del lms.members[2]
    teacher.post(f"/cohorts/{cohort.pk}/lms-roster/")
    work()
    assert cohort.seats.count() == 2
    assert [str(one) for one in teacher.get(f"/cohorts/{cohort.pk}/").context["left"]] == ["Ada"]


def test_the_roster_is_read_when_a_learners_launch_is_the_first_to_offer_it(lms):
    lms.members = [listed("ada"), listed("ben")]
    lms.launch("tess", [INSTRUCTOR], choosing=True, changes={ROSTER: None})
    lms.launch()
    work()
    assert Course.objects.get().cohort.seats.count() == 2


def test_a_roster_that_breaks_off_changes_nothing_and_says_why(lms, teacher, cohort):
    lms.members, lms.faults["from=2"] = [listed(name) for name in ("ada", "ben", "cy")], (503, "")
    work()
    assert not cohort.seats.exists()
    assert "could not be read. The LMS answered 503" in teacher.get(f"/cohorts/{cohort.pk}/").text


def test_a_launch_never_takes_a_seat_that_someone_holds(lms, teacher, cohort, outsider):
    lms.members = [listed("ada")]
    work()
    enrolling.claim(seat=cohort.seats.get(), learner=outsider, level=outsider.level)
    lms.launch()
    lms.launch("ben", changes={"email": "ada@example.org"})
    assert sorted(cohort.seats.values_list("learner__name", flat=True)) == ["Ada", "Ben", "Outsider"]
    assert "The same name." in teacher.get(f"/cohorts/{cohort.pk}/").text


def test_two_people_of_the_lms_cannot_be_merged(lms, teacher, cohort):
    lms.members = [listed("ada"), listed("ben")]
    work()
    ada, ben = cohort.seats.all()
    with pytest.raises(Conflict, match="two people"):
        enrolling.merge(joined=ben, listed=ada)
    enrolling.merge(joined=ben, listed=(typed := cohort.seats.create(name="Benjamin", listed=True)))
    assert Course.objects.get().members.get(subject="ben").seat == typed
