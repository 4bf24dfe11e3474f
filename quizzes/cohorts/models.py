import secrets
import uuid
from functools import lru_cache

from django.db import models
from django.db.models import Q

from classifier.words import as_typed
from quizzes.people.models import Level, User

CODE_LETTERS = "ABCDEFGHJKMNPQRSTUVWXYZ23456789"
"""None that could be read as another from the back of a lecture hall."""


def new_code() -> str:
    return "".join(secrets.choice(CODE_LETTERS) for _ in range(8))


def new_token() -> str:
    return secrets.token_urlsafe(16)


@lru_cache(maxsize=30_000)  # each learner who joins is compared with the whole roster
def identity_key(text: str) -> str:
    """The form in which emails, IDs and usernames are compared."""
    return as_typed(text).casefold()


def without_zeros(student_id: str) -> str:
    """As a spreadsheet saves an ID that it took for a number."""
    return student_id.lstrip("0") or "0" if student_id.isdecimal() else student_id.casefold()


class CohortQuerySet(models.QuerySet["Cohort"]):
    def taught_by(self, user: User) -> "CohortQuerySet":
        """The owner also gets those with no educator: made on the command line, or left behind."""
        if not user.is_owner:
            return self.filter(educators=user)
        taught = Cohort.objects.filter(educators__is_educator=True)
        return self.filter(Q(pk__in=user.cohorts.all()) | ~Q(pk__in=taught))


class Cohort(models.Model):
    class Joining(models.TextChoices):
        OPEN = "open", "Anyone with the code"
        ROSTER = "roster", "Only people on the roster"
        CLOSED = "closed", "Nobody new"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    name = models.CharField(max_length=100)
    code = models.CharField(max_length=8, unique=True, default=new_code)
    joining = models.CharField("who can join", max_length=10, choices=Joining, default=Joining.OPEN)
    consent = models.TextField(
        blank=True, help_text="Set for a study, whose participants agree to it and give no name."
    )
    educators = models.ManyToManyField(User, related_name="cohorts")
    created_at = models.DateTimeField(auto_now_add=True)
    archived_at = models.DateTimeField(null=True, help_text="While it is set, nobody joins and no attempt starts.")

    objects = CohortQuerySet.as_manager()

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name

    @property
    def is_study(self) -> bool:
        return bool(self.consent)

    @property
    def spaced_code(self) -> str:
        return f"{self.code[:4]}-{self.code[4:]}"


class Seat(models.Model):
    """A place in a cohort. A roster makes seats and never accounts, so it cannot touch anyone's."""

    cohort = models.ForeignKey(Cohort, on_delete=models.CASCADE, related_name="seats")
    learner = models.ForeignKey(User, null=True, on_delete=models.SET_NULL, related_name="seats")
    level = models.ForeignKey(
        Level, null=True, blank=True, on_delete=models.PROTECT, related_name="+", verbose_name="training level"
    )
    name = models.CharField(max_length=100)
    email = models.EmailField(blank=True)
    student_id = models.CharField("student ID", max_length=100, blank=True)
    username = models.CharField(max_length=100, blank=True, help_text="In the LMS.")
    canvas = models.JSONField(default=dict, help_text="Canvas's own cells, to be returned as they came.")
    token = models.CharField(
        max_length=30, unique=True, default=new_token, help_text="The secret of the personal link."
    )
    joined_at = models.DateTimeField(null=True)
    listed = models.BooleanField(
        default=False, help_text="From a roster, so it is the educator's and outlasts its learner."
    )
    erased = models.BooleanField(
        default=False, help_text="A learner of it deleted their data, and any attempts with it."
    )
    distinct_from = models.JSONField(default=list, help_text="Seats that look like this one, and are other people.")

    class Meta:
        ordering = ["name", "pk"]
        constraints = [models.UniqueConstraint(fields=["cohort", "learner"], name="one_seat_each")]

    def __str__(self) -> str:
        return self.name

    @property
    def keys(self) -> set[str]:
        """What its learner could say to be recognised."""
        return {identity_key(one) for one in (self.email, self.student_id, self.username) if one}
