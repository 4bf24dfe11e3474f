import socket
from http.client import parse_headers
from urllib.parse import urlsplit

from auscult.head_requests import without_bodies
from tests.people import Educator, Learner
from tests.serving import Site


def exchange(wire, method, path, headers):
    """Reads only what the protocol allows, so a stray byte spoils the next status line."""
    lines = [f"{method} {path} HTTP/1.1", *(f"{name}: {value}" for name, value in headers.items()), "", ""]
    wire.write("\r\n".join(lines).encode())
    wire.flush()
    status = wire.readline()
    assert status.startswith(b"HTTP/1.1 "), (method, path, status[:40])
    answer = parse_headers(wire)
    return int(status.split()[1]), answer, wire.read(int(answer.get("Content-Length", 0)) if method == "GET" else 0)


def test_head_gets_the_length_of_get_and_no_body_on_one_connection(simulated_data):
    with Site(simulated_data) as site:
        learner = Learner(site.url, Educator(site.url, site.output).set_assessment()[1])
        audio = learner.sit()["questions"][0]["audio"]
        usual = {"Host": "localhost", "Cookie": f"sessionid={learner.cookies['sessionid']}"}
        cases = [
            ("/sign-in/", {"Cookie": ""}, 200),
            ("/healthz", {}, 200),
            ("/api/v1/schema/", {}, 200),
            (audio, {}, 200),
            (audio, {"Range": "bytes=10-99"}, 206),
            ("/static/js/player.js", {}, 200),
            ("/nothing/", {}, 404),
            ("/api/v1/nothing/", {}, 404),
            (audio, {"Cookie": ""}, 403),
        ]
        server = ("127.0.0.1", urlsplit(site.url).port)
        with socket.create_connection(server, 60) as connection, connection.makefile("rwb") as wire:
            for path, headers, expected in cases:
                status, answer, _ = exchange(wire, "HEAD", path, usual | headers)
                again, _, body = exchange(wire, "GET", path, usual | headers)
                assert (status, again, answer["Content-Length"]) == (expected, expected, str(len(body))), path

            # Django gives the first two no length. Waitress makes the last by itself, and then hangs up.
            status, answer, _ = exchange(wire, "HEAD", "/sign-in", usual)
            assert (status, answer["Content-Length"]) == (301, "0")
            status, answer, _ = exchange(wire, "HEAD", "/", {"Host": "other.example"})
            assert (status, int(answer["Content-Length"]) > 0) == (400, True)
            status, answer, _ = exchange(wire, "HEAD", "/", usual | {"Content-Length": "many"})
            assert (status, int(answer["Content-Length"]) > 0, wire.read()) == (400, True, b"")


def test_a_streamed_body_is_measured_and_closed():
    seen = []

    class Body(list):
        def close(self):
            seen.append("closed")

    def application(environ, start_response):
        start_response("200 OK", [])
        return Body([b"lung", b"s"])

    assert without_bodies(application)({"REQUEST_METHOD": "HEAD"}, lambda *start: seen.append(start)) == []
    assert seen == ["closed", ("200 OK", [("Content-Length", "5")])]
