"""Django's own sessions and sign-in, with plain SQL for the two queries that begin every request."""

from typing import Any

from django.contrib.auth.backends import ModelBackend
from django.contrib.sessions.backends import db
from django.utils import timezone

from quizzes.common import sql
from quizzes.people.models import User

_SESSION = "SELECT session_data FROM django_session WHERE session_key = %s AND expire_date > %s"
_USER = sql.Select(User)


class SessionStore(db.SessionStore):
    def load(self) -> dict[str, Any]:
        for (data,) in sql.run(_SESSION, self.session_key, timezone.now()):
            return self.decode(data)
        return super().load()  # which also forgets the lapsed key


class Backend(ModelBackend):
    """Sessions store this class's path, so moving it signs everyone out, and guests for good."""

    def get_user(self, user_id: int) -> User | None:
        rows = sql.run(f"SELECT {_USER.columns} FROM people_user WHERE id = %s", user_id)
        return _USER.instance(rows[0]) if rows else None
