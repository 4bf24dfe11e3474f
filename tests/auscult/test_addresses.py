import pytest
from django.core.exceptions import ImproperlyConfigured

from auscult import environment
from quizzes.people import limits
from tests import serving


@pytest.mark.parametrize(
    ("forwarded", "address"),
    [
        ("203.0.113.7", "203.0.113.7"),
        ("203.0.113.7:50123", "203.0.113.7"),
        ("198.51.100.1:1, 203.0.113.7:2", "203.0.113.7"),
        ("[2001:db8::1]:50123", "2001:db8::1"),
        ("[2001:db8::1]", "2001:db8::1"),
        ("2001:db8::1", "2001:db8::1"),
        ("2001:DB8:0::1:443", "2001:db8::1:443"),
        ("[::ffff:203.0.113.7]:50123", "203.0.113.7"),
        ("unknown:50123", "127.0.0.1"),
        ("", "127.0.0.1"),
    ],
)
def test_a_forwarded_address_is_limited_whatever_its_port(rf, settings, forwarded, address):
    request = rf.get("/", headers={"X-Forwarded-For": forwarded})
    assert limits.address_of(request) == "127.0.0.1"  # with no proxy, the header is anyone's claim
    settings.SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    assert limits.address_of(request) == address


def test_a_public_address_with_a_path_is_refused_with_the_fix(tmp_path):
    done = serving.run(tmp_path, "check", AUSCULT_URL="https://example.org/lungs/")
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "cannot be served under a path. Set it to https://example.org," in done.stderr


@pytest.mark.parametrize("rest", ["example.org?a=1", "example.org/#top", "me@example.org", "example.org:web", "[::1"])
def test_other_public_addresses_that_lead_nowhere_are_refused(monkeypatch, rest):
    monkeypatch.setenv("AUSCULT_URL", f"https://{rest}")
    with pytest.raises(ImproperlyConfigured, match="AUSCULT_URL"):
        environment.site_address("AUSCULT_URL")


@pytest.mark.parametrize("url", ["", "https://example.org/", "http://example.org:8080"])
def test_a_host_and_port_are_accepted(monkeypatch, url):
    monkeypatch.setenv("AUSCULT_URL", url)
    assert environment.site_address("AUSCULT_URL") == url.rstrip("/")
