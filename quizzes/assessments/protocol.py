"""Holds a study's tests to its design: who may start which, and with what aids."""

from typing import NamedTuple
from uuid import UUID

from django.db.models import QuerySet

from quizzes.assessments.models import Assessment
from quizzes.attempts.models import Attempt
from quizzes.cohorts.models import Cohort, Seat
from quizzes.common.errors import Conflict
from quizzes.people.models import User
from quizzes.studies import allocation
from quizzes.studies.models import Design, Participant


def design_of(study: Cohort) -> Design:
    return getattr(study, "design", None) or Design()


def is_fixed(study: Cohort) -> bool:
    return study.assessments.exclude(published_at=None).exists()


def is_pre_test(assessment: Assessment) -> bool:
    return hasattr(assessment, "post_test")


def is_paired(assessment: Assessment) -> bool:
    return bool(assessment.pre_test_id) or is_pre_test(assessment)


def published_together(assessment: Assessment) -> list[Assessment]:
    """Both tests of a randomised study, so that the second is fixed before anyone sees results of the first."""
    others = assessment.cohort.assessments.filter(published_at=None).exclude(pk=assessment.pk)
    return [assessment, *(others if design_of(assessment.cohort).intervention else ())]


def fault_of(intervention: str, assessment: Assessment, *, paired: bool) -> str:
    """Why these rules would spoil the comparison of the arms."""
    if intervention == Design.Intervention.COURSE and not paired:
        return "The course comes between a pre-test and a post-test, and this study has only one test."
    if intervention == Design.Intervention.AI and "ai" in assessment.aids:
        return "Only one arm may get the AI's opinion, so untick it among the second looks that everyone gets."
    if intervention == Design.Intervention.AI and assessment.feedback == Attempt.Feedback.EACH:
        return "Feedback after each answer would show both arms the AI's opinion. Give it at the end."
    return ""


def check(assessment: Assessment) -> None:
    if fault := fault_of(design_of(assessment.cohort).intervention, assessment, paired=is_paired(assessment)):
        raise Conflict("spoils_arms", fault)


def _has_sat(learner: int | None, test: UUID) -> bool:
    return any(one.over for one in Attempt.objects.filter(learner=learner, sitting__assessment=test))


class Step(NamedTuple):
    """Where a participant is, before one of a study's tests."""

    questions_first: bool = False
    pre_test_first: bool = False
    course: bool | None = None
    """Whether they are to take the course now. None in other studies, and until the pre-test is over."""


def step_of(assessment: Assessment, seat: Seat) -> Step:
    if not assessment.cohort.is_study:
        return Step()
    design, participant = design_of(assessment.cohort), Participant.objects.filter(seat=seat).first() or Participant()
    if design.questions and participant.replies is None:
        return Step(questions_first=True)
    if not (design.intervention and assessment.pre_test_id):
        return Step()
    if not _has_sat(seat.learner_id, assessment.pre_test_id):
        return Step(pre_test_first=True)
    return Step(course=bool(participant.arm) if design.intervention == Design.Intervention.COURSE else None)


def admit(assessment: Assessment, seat: Seat) -> list[str]:
    """The second looks that this participant gets. Their arm is drawn when they start their first test."""
    step = step_of(assessment, seat)
    if step.questions_first:
        raise Conflict("questions_first", "This study asks a few questions about you first.")
    if step.pre_test_first:
        raise Conflict("pre_test_first", "Finish the pre-test first.")
    if not assessment.cohort.is_study or not (intervention := design_of(assessment.cohort).intervention):
        return assessment.aids
    aided = allocation.arm_of(seat) and intervention == Design.Intervention.AI and not is_pre_test(assessment)
    return [*assessment.aids, "ai"] if aided else assessment.aids


def post_tests_after_course(learner: User) -> QuerySet[Assessment]:
    """Those that wait for a learner whom a study has sent to the course."""
    seats = learner.seats.filter(participant__arm=Participant.Arm.INTERVENTION, cohort__design__intervention="course")
    waiting = Assessment.objects.filter(cohort__seats__in=seats, pre_test__isnull=False).exclude(published_at=None)
    return waiting.exclude(sittings__attempt__learner=learner)
