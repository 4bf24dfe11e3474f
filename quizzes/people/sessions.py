"""Django's own sessions and sign-in, with the two queries that begin every request prepared."""

from typing import Any

from django.contrib.auth.backends import ModelBackend
from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.db.models import BigIntegerField, CharField, DateTimeField
from django.utils import timezone

from quizzes.common.prepared import Given, Prepared
from quizzes.people.models import User

_SESSION = Prepared(
    Session.objects.filter(pk=Given("key", CharField), expire_date__gt=Given("now", DateTimeField)).values_list(
        "session_data"
    )
)
_USER = Prepared(User.objects.filter(pk=Given("pk", BigIntegerField)))


class SessionStore(db.SessionStore):
    def load(self) -> dict[str, Any]:
        for (data,) in _SESSION.rows(key=self.session_key, now=timezone.now()):
            return self.decode(data)
        return super().load()  # which also forgets the lapsed key


class Backend(ModelBackend):
    """Sessions store this class's path, so moving it signs everyone out, and guests for good."""

    def get_user(self, user_id: int) -> User | None:
        return _USER.first(pk=user_id)
