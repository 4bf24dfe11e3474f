from typing import ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.db.models import Q
from django.utils import timezone

from classifier.words import as_typed

GUEST = Q(email__isnull=True, username__isnull=True)


class Level(models.Model):
    """A training level. Reports compare these, and a site may add its own."""

    slug = models.SlugField(primary_key=True)
    name = models.CharField(max_length=50)
    rank = models.PositiveSmallIntegerField()

    class Meta:
        ordering = ["rank"]

    def __str__(self) -> str:
        return self.name


def folded(name: str) -> str:
    """Emails and usernames are stored and looked up in this form, so that letter case and keyboards never matter."""
    return AbstractBaseUser.normalize_username(as_typed(name)).lower()


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        name = folded(username or "")
        return self.get(email=name) if "@" in name else self.get(username=name)


class User(AbstractBaseUser):
    """A guest is a user with no email or username yet, so signing up moves nothing."""

    # Null, not blank: many users lack one, and the columns are unique.
    email = models.EmailField(unique=True, null=True, blank=True)
    username = models.CharField(max_length=100, unique=True, null=True, blank=True)
    name = models.CharField(max_length=100, blank=True)
    level = models.ForeignKey(Level, null=True, blank=True, on_delete=models.PROTECT, related_name="+")
    is_educator = models.BooleanField(default=False)
    is_owner = models.BooleanField(default=False, help_text="The first educator, who invites the others.")
    added_by = models.ForeignKey("self", null=True, on_delete=models.SET_NULL, related_name="+")
    is_simulated = models.BooleanField(default=False)
    ability = models.FloatField(default=0, help_text="In logits; it serves only to rate clips.")
    joined_at = models.DateTimeField(auto_now_add=True)
    seen_at = models.DateTimeField(default=timezone.now, help_text="When they last started a quiz.")
    receipt = models.CharField(max_length=40, blank=True, help_text="A keyed hash of the form that made this guest.")

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = "email"

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(is_educator=False) | ~GUEST, name="educators_have_accounts"),
            models.CheckConstraint(condition=Q(is_owner=False) | Q(is_educator=True), name="the_owner_is_an_educator"),
            models.CheckConstraint(condition=Q(is_simulated=False) | GUEST, name="simulated_cannot_sign_in"),
            models.UniqueConstraint(fields=["is_owner"], condition=Q(is_owner=True), name="one_owner"),
        ]

    def __str__(self) -> str:
        return self.name or self.username or self.email or "Guest"

    @property
    def has_account(self) -> bool:
        return bool(self.email or self.username)


class ApiToken(models.Model):
    user = models.ForeignKey(User, on_delete=models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=60)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name


class Strike(models.Model):
    """One try that counts against a limit. Its key is a keyed hash, so no address or name is kept."""

    key = models.CharField(max_length=40, db_index=True)
    until = models.DateTimeField()

    def __str__(self) -> str:
        return self.key
