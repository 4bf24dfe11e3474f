import socket
import threading
import time
from contextlib import ExitStack, closing
from http.client import HTTPConnection

import pytest
from waitress.server import create_server

from auscult.event_loop import Connections
from tests.serving import until


def zeros(environ, start_response):
    size = int(environ["PATH_INFO"][1:])
    start_response("200 OK", [("Content-Length", str(size))])
    return (bytes(min(size - sent, 100_000)) for sent in range(0, size, 100_000))


@pytest.fixture
def server():
    connections, listener = Connections(), socket.create_server(("127.0.0.1", 0))
    made = create_server(zeros, connections, sockets=[listener], channel_timeout=2, cleanup_interval=1)
    (loop := threading.Thread(target=connections.run, daemon=True)).start()
    yield connections, listener.getsockname()[1]
    made.task_dispatcher.shutdown()
    made.trigger.pull_trigger(lambda: [one.close() for one in list(connections.values())])
    loop.join(10)
    assert not loop.is_alive()


@pytest.mark.parametrize("size", [1, 450_000, 20_000_000])
def test_a_reply_of_any_size_reaches_a_reader_who_dawdles_and_the_connection_goes_on(server, size):
    with closing(HTTPConnection("127.0.0.1", server[1], timeout=20)) as browser:
        for _ in range(2):
            browser.request("GET", f"/{size}")
            time.sleep(0.1)
            assert len(browser.getresponse().read()) == size


def test_idle_connections_are_not_looked_at_and_still_time_out(server):
    connections, port = server
    with ExitStack() as stack:
        idle = [stack.enter_context(socket.create_connection(("127.0.0.1", port), 20)) for _ in range(30)]
        until(lambda: len(connections) == 32 and len(connections.busy) == 2)  # the listener, and the threads' bell
        assert {one.recv(1) for one in idle} == {b""}
