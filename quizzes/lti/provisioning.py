"""Makes what a checked launch needs: the account, the cohort, the seat and the link."""

import secrets
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from quizzes.audit.log import Kind, record
from quizzes.cohorts import colleagues, enrolling
from quizzes.cohorts.models import Cohort, Seat
from quizzes.lti import activities, roster
from quizzes.lti.claims import Message, Person
from quizzes.lti.errors import Refusal
from quizzes.lti.models import Course, Identity, Launch, Platform
from quizzes.people.models import Level, User

TICKET_LASTS = timedelta(hours=1)
"""Long enough for an instructor to compose an assessment while the picker waits."""


def _identity(platform: Platform, person: Person) -> Identity:
    """The account gets no email: the LMS's word for one must not open, or block, another account."""
    if identity := platform.identities.filter(subject=person.subject).select_related("user").first():
        if person.name and person.name != identity.user.name:
            identity.user.name = person.name
            identity.user.save(update_fields=["name"])
        return identity
    user = User(username=f"lms-{secrets.token_hex(6)}", name=person.name)
    user.set_unusable_password()
    user.save()
    return platform.identities.create(subject=person.subject, user=user)


def _course(platform: Platform, message: Message) -> Course:
    which = {"deployment": message.deployment, "context_id": message.context_id}
    if not (course := platform.courses.filter(**which).first()):
        if not message.person.teaches:
            raise Refusal("This course is not set up in Auscult yet. An instructor has to open it once from the LMS.")
        name = message.context_title or f"A course in {platform}"[:100]
        course = platform.courses.create(
            cohort=Cohort.objects.create(name=name, joining=Cohort.Joining.CLOSED), **which
        )
        record(Kind.COHORT, f"Made for a course in {platform}.", by=None, cohort=course.cohort)
    if message.members_url and message.members_url != course.members_url:
        course.members_url = message.members_url
        course.save(update_fields=["members_url"])
        roster.request_sync(course)  # Moodle offers it only once a link is saved, which a learner may open first
    return course


def _admit_instructor(course: Course, identity: Identity) -> None:
    colleagues.add(cohort=course.cohort, educator=identity.user, by=None)
    if User.objects.filter(pk=identity.user_id, is_educator=False).update(is_educator=True):
        record(Kind.ROLE, f"Made an educator by a launch from {course.platform}.", by=None, about=identity.user)
    course.cohort.seats.filter(lms_member__subject=identity.subject, learner=None).delete()
    roster.request_sync(course)


def _admit_learner(course: Course, identity: Identity, person: Person) -> None:
    if course.cohort.archived_at and not course.cohort.seats.filter(learner=identity.user).exists():
        raise Refusal("This course's cohort has been archived in Auscult, so nobody can join it. Ask your instructor.")
    if course.cohort.educators.contains(identity.user):
        course.cohort.educators.remove(identity.user)
        text = f"Removed as an educator, since {course.platform} says that they are a learner in the course."
        record(Kind.ROLE, text, by=None, about=identity.user, cohort=course.cohort)
    roster.seat_all(course=course, people=[person])


def _note_link(course: Course, message: Message) -> None:
    """A platform names a link and its column only when someone opens it."""
    assessment = activities.assessment_named(message.activity, course.cohort)
    known = course.links.filter(resource_link_id=message.resource_link_id)
    known.exclude(assessment=assessment).delete()  # the instructor has chosen something else for it
    if not assessment:
        return
    link = known.first() or course.links.create(resource_link_id=message.resource_link_id, assessment=assessment)
    column = message.line_item_url or link.line_item_url
    if column != link.line_item_url or (not column and message.line_items_url != link.line_items_url):
        link.grades.all().delete()
        known.update(fingerprint="")
    title = message.resource_title or assessment.title
    known.update(title=title, line_item_url=column, line_items_url=message.line_items_url, opened_at=timezone.now())


@transaction.atomic
def admit(*, launch: Launch, message: Message) -> None:
    """The LMS decides each person's role in the cohort anew at every launch."""
    person = message.person
    if message.deep_linking and not person.teaches:
        raise Refusal("Only an instructor of this course can choose its activities.")
    if not (person.teaches or person.learns):
        raise Refusal("The LMS says that you are neither a learner nor an instructor in this course.")
    # Two first launches at once must not make two accounts or two cohorts.
    platform = Platform.objects.select_for_update(no_key=True).get(pk=launch.platform_id)
    course, identity = _course(platform, message), _identity(platform, person)
    if person.teaches:
        _admit_instructor(course, identity)
    else:
        _admit_learner(course, identity, person)
    if message.resource_link_id:
        _note_link(course, message)
    launch.identity, launch.course, launch.instructor = identity, course, person.teaches
    launch.activity, launch.deep_linking = message.activity, message.deep_linking
    launch.expires_at = timezone.now() + TICKET_LASTS
    launch.save()


def seat_of(course: Course, identity: Identity) -> Seat:
    seat = course.cohort.seats.filter(lms_member__subject=identity.subject).first()
    if not seat or seat.learner_id not in (None, identity.user_id):
        raise Refusal("Your place in this course has just changed. Open the link in your LMS again.")
    return seat


def take_seat(*, seat: Seat, user: User, level: Level) -> None:
    if not seat.learner_id:
        enrolling.claim(seat=seat, learner=user, level=level)
    User.objects.filter(pk=user.pk, level=None).update(level=level)
