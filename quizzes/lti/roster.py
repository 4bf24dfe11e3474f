"""Keeps a seat for each learner of a course, from its launches and from the Names and Roles service."""

from collections import defaultdict

from django.db import transaction
from django.utils import timezone

from classifier.errors import InputError
from quizzes.audit.log import Kind, record
from quizzes.cohorts.models import Cohort, Seat, identity_key
from quizzes.jobs import queue
from quizzes.lti import claims, client
from quizzes.lti.claims import Person
from quizzes.lti.errors import Unavailable
from quizzes.lti.models import Course, Member

SYNC = "lti.sync_roster"
MEMBERS = "application/vnd.ims.lti-nrps.v2.membershipcontainer+json"
DETAILS = ("name", "email", "student_id", "username")


def _keys(seat: Seat | Person) -> set[tuple[str, str]]:
    return {(name, identity_key(value)) for name in DETAILS[1:] if (value := getattr(seat, name))}


@transaction.atomic
def seat_all(*, course: Course, people: list[Person]) -> None:
    """An email or ID can pick an empty row of an imported roster, but never a seat that someone has taken."""
    cohort = Cohort.objects.select_for_update().get(pk=course.cohort_id)
    subjects = [person.subject for person in people]
    members = {one.subject: one for one in course.members.filter(subject__in=subjects).select_related("seat")}
    users = dict(course.platform.identities.filter(subject__in=subjects).values_list("subject", "user"))
    taken = {seat.learner_id: seat for seat in cohort.seats.filter(learner__in=users.values())}
    free: dict[tuple[str, str], set[Seat]] = defaultdict(set)
    for row in cohort.seats.filter(learner=None, lms_member=None):
        for key in _keys(row):
            free[key].add(row)
    seats: set[Seat] = set()
    added = 0
    for person in people:
        member, seat = members.get(person.subject), taken.get(users.get(person.subject, 0))
        # Someone else may have taken their seat, by its personal link. If they have yet to launch, it can stay so.
        displaced = bool(member and member.seat.learner_id and person.subject in users and not seat)
        if not seat and member and not displaced:
            seat = member.seat
        if not seat:
            matches = [row for row in {row for key in _keys(person) for row in free[key]} if row not in seats]
            # A seat that is not listed is one that the cohort's page offers to merge with its likeness.
            seat = matches[0] if len(matches) == 1 else Seat(cohort=cohort, listed=not displaced)
        said = {name: value for name in DETAILS if (value := getattr(person, name)) and value != getattr(seat, name)}
        if said or not seat.pk:
            for name, value in said.items():
                setattr(seat, name, value)
            seat.name = seat.name or person.email[:100] or f"Learner {person.subject[-12:]}"
            added += not seat.pk
            seat.save()
        if not (member and member.seat_id == seat.pk and member.enrolled):
            Member.objects.filter(seat=seat).exclude(subject=person.subject).delete()
            course.members.update_or_create(subject=person.subject, defaults={"seat": seat, "enrolled": True})
        seats.add(seat)
    if added:
        record(Kind.ROSTER, f"Learners added from {course.platform}: {added}.", by=None, cohort=cohort)


def _learners(course: Course) -> list[Person]:
    """Moodle lists a teacher who may not edit as a learner, although their launch says that they teach."""
    teachers = set(course.platform.identities.filter(user__cohorts=course.cohort_id).values_list("subject", flat=True))
    found = {}
    for page in client.Service(course.platform, claims.ROSTER_SCOPE).pages(course.members_url, accept=MEMBERS):
        if not isinstance(members := claims.section(page).get("members"), list):
            raise Unavailable("The LMS's answer held no list of members.")
        for member in map(claims.section, members):
            person = Person.listed(member)
            if person.learns and member.get("status", "Active") == "Active" and person.subject not in teachers:
                found[person.subject] = person
    return list(found.values())


def sync(*, course: Course) -> None:
    """Those who have left the course are marked, and keep their seats and results."""
    row = Course.objects.filter(pk=course.pk)
    try:
        people = _learners(course)
    except InputError as error:
        row.update(roster_problem=str(error))
        raise
    with transaction.atomic():
        seat_all(course=course, people=people)
        course.members.exclude(subject__in=[person.subject for person in people]).update(enrolled=False)
    row.update(roster_at=timezone.now(), roster_problem="")


def request_sync(course: Course) -> None:
    if course.members_url and not course.cohort.archived_at:
        queue.enqueue(SYNC, subject=str(course.pk))
