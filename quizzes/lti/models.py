import secrets

from django.db import models
from django.utils import timezone

from quizzes.assessments.models import Assessment
from quizzes.cohorts.models import Cohort, Seat
from quizzes.people.models import User

ID_LENGTH = 255
"""LTI's own limit for the identifiers that a platform makes."""
URL_LENGTH = 1000


def new_secret() -> str:
    return secrets.token_hex(20)


class SigningKey(models.Model):
    """An RSA key with which this site signs what it sends to platforms."""

    kid = models.CharField(max_length=40, unique=True, default=new_secret)
    private_pem = models.TextField()
    public_jwk = models.JSONField()
    retired_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.kid


class RegistrationLink(models.Model):
    """The owner's permission for one LMS to register itself."""

    token = models.CharField(max_length=40, unique=True, default=new_secret)
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Registration link {self.pk}"


class Platform(models.Model):
    """One registration of this site in an LMS."""

    name = models.CharField(max_length=100)
    issuer = models.CharField(max_length=ID_LENGTH)
    client_id = models.CharField("client ID", max_length=ID_LENGTH)
    deployments = models.JSONField(default=list, help_text="Empty after a registration that named none.")
    refused_deployments = models.JSONField(default=list, help_text="From genuine launches, for the owner to allow.")
    auth_url = models.CharField("authentication URL", max_length=URL_LENGTH)
    token_url = models.CharField("access token URL", max_length=URL_LENGTH)
    keys_url = models.CharField("public keyset URL", max_length=URL_LENGTH)
    audience = models.CharField("token audience", max_length=URL_LENGTH, blank=True)
    keyset = models.JSONField(default=dict, help_text="The platform's public keys, as last fetched.")
    keyset_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["name", "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["issuer", "client_id"],
                name="one_platform_per_client",
                violation_error_message="An LMS with this issuer and client ID is connected already.",
            )
        ]

    def __str__(self) -> str:
        return self.name


class Identity(models.Model):
    """Who someone is in an LMS. Nothing else, least of all an email, leads from a launch to an account."""

    platform = models.ForeignKey(Platform, on_delete=models.CASCADE, related_name="identities")
    subject = models.CharField(max_length=ID_LENGTH)
    user = models.ForeignKey(User, on_delete=models.CASCADE, related_name="lms_identities")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["platform", "subject"], name="one_account_per_subject")]

    def __str__(self) -> str:
        return self.subject


class Course(models.Model):
    """A course in an LMS, which LTI calls a context, and its cohort here."""

    platform = models.ForeignKey(Platform, on_delete=models.CASCADE, related_name="courses")
    deployment = models.CharField(max_length=ID_LENGTH)
    context_id = models.CharField(max_length=ID_LENGTH)
    cohort = models.OneToOneField(Cohort, on_delete=models.CASCADE, related_name="lms_course")
    members_url = models.CharField(max_length=URL_LENGTH, blank=True)
    roster_at = models.DateTimeField(null=True, help_text="When the roster was last read.")
    roster_problem = models.TextField(blank=True)

    class Meta:
        verbose_name = "connection to a course in an LMS"
        verbose_name_plural = "connections to courses in an LMS"
        constraints = [
            models.UniqueConstraint(fields=["platform", "deployment", "context_id"], name="one_cohort_per_course")
        ]

    def __str__(self) -> str:
        return str(self.cohort)


class Member(models.Model):
    """The seat that is kept for a learner of the course, even before their first launch."""

    course = models.ForeignKey(Course, on_delete=models.CASCADE, related_name="members")
    subject = models.CharField(max_length=ID_LENGTH)
    seat = models.OneToOneField(Seat, on_delete=models.CASCADE, related_name="lms_member")
    enrolled = models.BooleanField(default=True, help_text="False once the LMS no longer lists them as a learner.")

    class Meta:
        verbose_name = "match of a learner to the LMS"
        verbose_name_plural = "matches of learners to the LMS"
        constraints = [models.UniqueConstraint(fields=["course", "subject"], name="one_seat_per_subject")]

    def __str__(self) -> str:
        return str(self.seat)


class Launch(models.Model):
    """One trip from an LMS. Each has a row of its own, so that two tabs share nothing."""

    platform = models.ForeignKey(Platform, on_delete=models.CASCADE, related_name="+")
    state = models.CharField(max_length=40, unique=True, default=new_secret)
    nonce = models.CharField(max_length=40, default=new_secret, help_text="Emptied when it is used.")
    cookie = models.CharField(max_length=40, default=new_secret, help_text="Given to the browser that began it.")
    expires_at = models.DateTimeField(db_index=True)
    # The rest is filled in once the platform's token has been checked.
    ticket = models.CharField(max_length=40, unique=True, default=new_secret, help_text="Opens the pages that follow.")
    identity = models.ForeignKey(Identity, null=True, on_delete=models.CASCADE, related_name="+")
    course = models.ForeignKey(Course, null=True, on_delete=models.CASCADE, related_name="+")
    instructor = models.BooleanField(default=False)
    activity = models.CharField(max_length=100, blank=True)
    deep_linking = models.JSONField(default=dict, help_text="The platform's settings, if it asks for a choice.")
    signed_in = models.BooleanField(default=False)

    class Meta:
        verbose_name = "recent launch from the LMS"
        verbose_name_plural = "recent launches from the LMS"

    def __str__(self) -> str:
        return f"Launch {self.pk}"


class Link(models.Model):
    """An assessment as it was placed in a course, and the gradebook column (line item) that belongs to it."""

    course = models.ForeignKey(Course, on_delete=models.CASCADE, related_name="links")
    resource_link_id = models.CharField(max_length=ID_LENGTH)
    title = models.CharField(max_length=100)
    assessment = models.ForeignKey(Assessment, on_delete=models.CASCADE, related_name="lms_links")
    line_item_url = models.CharField(max_length=URL_LENGTH, blank=True)
    line_items_url = models.CharField(max_length=URL_LENGTH, blank=True, help_text="Set if a column may be added.")
    opened_at = models.DateTimeField(default=timezone.now)
    fingerprint = models.CharField(max_length=200, blank=True, help_text="Of the results that its grades reflect.")
    failures = models.PositiveIntegerField(default=0, help_text="Tries in a row that did not reach the platform.")

    class Meta:
        ordering = ["pk"]
        verbose_name = "link to a gradebook column in the LMS"
        verbose_name_plural = "links to gradebook columns in the LMS"
        constraints = [models.UniqueConstraint(fields=["course", "resource_link_id"], name="one_row_per_link")]

    def __str__(self) -> str:
        return self.title


class Grade(models.Model):
    """The latest released score of one learner, and how far it has got on its way to one column."""

    class State(models.TextChoices):
        WAITING = "waiting"
        SENT = "sent"
        REFUSED = "refused"

    link = models.ForeignKey(Link, on_delete=models.CASCADE, related_name="grades")
    identity = models.ForeignKey(Identity, on_delete=models.CASCADE, related_name="grades")
    right = models.PositiveSmallIntegerField()
    total = models.PositiveSmallIntegerField()
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    reason = models.TextField(blank=True)
    tries = models.PositiveIntegerField(default=0)
    due_at = models.DateTimeField(null=True, db_index=True, help_text="When it is next sent. Null if it is not to be.")
    stamped_at = models.DateTimeField(null=True, help_text="The timestamp of the last try.")
    sent_at = models.DateTimeField(null=True, help_text="When the platform last took a score.")

    class Meta:
        verbose_name = "record of a grade for the LMS"
        verbose_name_plural = "records of grades for the LMS"
        constraints = [models.UniqueConstraint(fields=["link", "identity"], name="one_grade_per_column")]

    def __str__(self) -> str:
        return f"{self.right} of {self.total}"
