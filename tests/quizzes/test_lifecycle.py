"""Copying, archiving and deleting a cohort."""

from datetime import timedelta

import pytest
from django.apps import apps
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.test import Client
from django.utils import timezone

from quizzes.assessments import composing, grading, sitting
from quizzes.audit.models import Change
from quizzes.cases import teaching
from quizzes.cohorts import enrolling
from quizzes.cohorts.models import Cohort
from quizzes.common.errors import Conflict
from quizzes.course.models import Assignment
from quizzes.curation.models import Batch
from quizzes.lifecycle import copying, deletion, dependants
from quizzes.lti.models import Platform
from quizzes.people.models import User
from quizzes.sounds.models import Clip
from tests import factories
from tests.factories import signed_in

CASE = next(iter(teaching.TITLES))


def guest_in(cohort, name):
    guest = User.objects.create(level_id="student")
    enrolling.join(cohort=cohort, learner=guest, level=guest.level, name=name)
    return guest


def test_a_copy_has_the_activities_and_none_of_the_people_or_dates(cohort, educator, colleague):
    rules = {"minutes": 20, "pass_mark": 60, "aids": ["ai"], "time_zone": "Asia/Seoul"}
    pre = factories.assessment(cohort, 1, closes_at=timezone.now() + timedelta(1), **rules)
    factories.assessment(cohort, 1, pre_test=pre)
    factories.sit(pre, factories.seated(cohort, "ada"))
    cohort.educators.add(colleague)
    cohort.case_assignments.create(key=CASE)
    Assignment.objects.create(cohort=cohort)

    signed_in(educator).post(f"/cohorts/{cohort.pk}/copy/", {"name": "Next year", "with_colleagues": "on"})
    copy = Cohort.objects.get(name="Next year")
    first, second = copy.assessments.all()
    assert {name: getattr(first, name) for name in rules} == rules
    assert (first.state, first.closes_at, second.pre_test) == ("draft", None, first)
    assert list(first.items.values_list("clip")) == list(pre.items.values_list("clip"))
    assert (copy.case_assignments.get().key, copy.course.pk, copy.educators.count()) == (CASE, copy.pk, 2)
    assert (copy.seats.count(), first.sittings.count(), copy.code == cohort.code) == (0, 0, False)
    composing.publish(assessment=first)
    assert factories.sit(first, factories.seated(copy, "ben")).questions.count() == 4


def test_a_copy_says_which_clips_differ(cohort, educator):
    made = factories.assessment(cohort, 1)
    dropped, retired, regraded, kept = made.items.all()
    grading.regrade(item=dropped, label="", by=educator)
    grading.regrade(item=regraded, label="normal", by=educator)
    Clip.objects.filter(pk=retired.clip_id).update(retired=True)
    copy = copying.copy_cohort(cohort=cohort, name="Next", with_colleagues=False, by=educator)
    items = copy.cohort.assessments.get().items
    assert list(items.values_list("clip", "label")) == [(regraded.clip_id, "wheezes"), (kept.clip_id, "rhonchi")]
    for note, item in zip(copy.notes, (dropped, retired, regraded), strict=True):
        assert f" {item.clip_id}" in note


def test_an_archived_cohort_is_closed_until_it_is_restored(cohort, educator):
    made, ada, client = (
        factories.assessment(cohort, 1, attempts=2),
        factories.seated(cohort, "ada"),
        signed_in(educator),
    )
    factories.sit(made, ada)
    free = cohort.seats.create(name="Ben", listed=True, level_id="student")
    client.post(f"/cohorts/{cohort.pk}/archive/", follow=True)

    assert ("Year 3" in client.get("/cohorts/").text, "Year 3" in client.get("/cohorts/archived/").text) == (
        False,
        True,
    )
    assert "has been archived" in Client().post(f"/join/{cohort.code}/", {"name": "Cy", "level": "student"}).text
    assert "has been archived" in Client().post(f"/seat/{free.token}/").text
    page = signed_in(ada).post(f"/assessments/{made.pk}/start/", follow=True).text
    assert ("This has closed" in page, "4 of 4 right" in page) == (True, True)
    assert "100%" in client.get(f"/cohorts/{cohort.pk}/gradebook/").text

    client.post(f"/cohorts/{cohort.pk}/archive/", {"restore": ""})
    assert signed_in(ada).post(f"/assessments/{made.pk}/start/").url.startswith("/quiz/")


def rows_by_model():
    return {model._meta.label: model._base_manager.count() for model in apps.get_models(include_auto_created=True)}


def test_deleting_says_what_goes_and_leaves_everything_else(educator, library):
    other, ada = educator.cohorts.create(name="Other"), factories.member("ada")
    practised, shared = User.objects.create(level_id="student"), guest_in(other, "Shared")
    factories.quiz(practised, length=4)
    factories.sit(factories.assessment(other, 1), shared)
    cohort = educator.cohorts.create(name="Year 3")
    made = factories.assessment(cohort, 1)
    for one in (ada, practised, shared):
        enrolling.join(cohort=cohort, learner=one, level=one.level, name="Someone")
    for one in (ada, practised, shared, guest_in(cohort, "Only Here")):
        factories.sit(made, one)
    grading.regrade(item=made.items.first(), label="", by=educator)
    before, client, path = rows_by_model(), signed_in(educator), f"/cohorts/{cohort.pk}/delete/"

    refused = client.post(path, {"name": "Year 4"})
    assert "Nothing was deleted" in refused.text
    assert refused.context["goes"] == [
        "4 learners' rows",
        "1 assessment",
        "4 attempts",
        "16 answers",
        "1 regrade",
        "1 guest who has done nothing else here",
    ]
    client.post(path, {"name": " year 3"})
    gone = {name.split(".")[1]: before[name] - count for name, count in rows_by_model().items() if count < before[name]}
    assert gone == {
        **dict.fromkeys(("Cohort", "Cohort_educators", "Assessment", "Regrade", "User"), 1),
        **dict.fromkeys(("Seat", "Item", "Sitting", "Attempt"), 4),
        **dict.fromkeys(("Question", "Answer"), 16),
    }
    assert Change.objects.first().text.startswith("Deleted the cohort, with 4 learners' rows")


def test_another_app_s_rows_go_with_a_cohort_and_are_not_copied(cohort, educator):
    platform = Platform.objects.create(name="LMS")
    platform.courses.create(cohort=cohort).links.create(assessment=factories.assessment(cohort, 1))
    copying.copy_cohort(cohort=cohort, name="Next", with_colleagues=False, by=educator)
    assert "1 connection to a course in an LMS" in deletion.what_goes(cohort)
    deletion.delete_cohort(cohort=cohort, by=educator)
    assert not Platform.objects.get().courses.exists()


def test_a_cohort_is_not_deleted_under_someone_who_is_sitting(cohort, educator):
    sitting.start(assessment=factories.assessment(cohort, 1), learner=factories.seated(cohort, "ada"))
    with pytest.raises(Conflict, match="in the middle"):
        deletion.delete_cohort(cohort=cohort, by=educator)
    signed_in(educator).post(f"/cohorts/{cohort.pk}/archive/")
    deletion.delete_cohort(cohort=cohort, by=educator)
    assert not Cohort.objects.exists()


def test_deleted_rows_take_their_files_unless_another_row_has_them(db, django_capture_on_commit_callbacks):
    own, shared = (default_storage.save("batches/file", ContentFile(b"sound")) for _ in range(2))
    first, second, _ = (Batch.objects.create(reserved=True, archive=name).pk for name in (own, shared, shared))
    with django_capture_on_commit_callbacks(execute=True):
        dependants.delete(dependants.with_dependants(Batch.objects.filter(pk__in=(first, second))))
        assert default_storage.exists(own)  # not before the commit
    assert (default_storage.exists(own), default_storage.exists(shared)) == (False, True)
