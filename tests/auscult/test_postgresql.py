import pytest
from django.db.utils import ConnectionHandler

from auscult import environment


@pytest.fixture
def site(postgres, monkeypatch, tmp_path, django_db_blocker):
    """A connection as the site makes it, and another that watches it."""
    import psycopg

    monkeypatch.setenv("DATABASE_URL", postgres)
    connection = ConnectionHandler({"default": environment.database(tmp_path)})["default"]
    with django_db_blocker.unblock(), psycopg.connect(postgres, autocommit=True) as watcher:
        yield connection, watcher
        connection.close()


def request(connection):
    """The server process that answered it."""
    connection.close_if_unusable_or_obsolete()
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_backend_pid()")
        return cursor.fetchone()[0]


def test_a_request_reconnects_when_the_server_has_dropped_the_connection_since_the_last_ping(site):
    connection, watcher = site
    before = request(connection)
    assert request(connection) == before
    watcher.execute("SELECT pg_terminate_backend(%s, 5000)", [before])
    assert request(connection) != before


@pytest.mark.parametrize(("seconds", "last_query"), [(3600, "SELECT pg_backend_pid()"), (-1, "SELECT 1")])
def test_the_server_is_pinged_only_when_a_ping_is_due(site, monkeypatch, seconds, last_query):
    monkeypatch.setattr("auscult.postgresql.base.PING_SECONDS", seconds)
    connection, watcher = site
    request(connection)
    process = request(connection)
    assert connection.is_usable()
    assert watcher.execute("SELECT query FROM pg_stat_activity WHERE pid = %s", [process]).fetchone() == (last_query,)
