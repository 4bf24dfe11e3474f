"""Copies of the public sets in their publishers' layouts, and a loopback server that can misbehave as theirs do."""

import http.server
import threading
import zipfile
from contextlib import contextmanager
from urllib.parse import unquote


def zipped(target, files, folder=""):
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w") as archive:
        for path in files:
            archive.write(path, f"{folder}{path.name}")


def first_start_mirror(recordings, folder):
    folder.mkdir(exist_ok=True)
    for path in (recordings / "SPRSound").iterdir():
        (folder / path.name).symlink_to(path)
    zipped(folder / "kauh" / "Audio Files.zip", sorted((recordings / "KAUH").rglob("*.wav")))
    zipped(folder / "hls-cmds" / "LS.zip", sorted((recordings / "HLS-CMDS" / "LS").glob("*.wav")), "LS/")
    return folder


@contextmanager
def publisher(folder, *mishaps):
    """Serves `folder` with ranges. Yields its address and each request's path and range.

    The first requests meet the `mishaps`: a status with headers, or a function that sends what it likes of the body.
    """
    asked, mishaps = [], list(mishaps)

    class Handler(http.server.BaseHTTPRequestHandler):
        def answer(self, status, headers):
            self.send_response(status)
            for name, value in ({"Content-Length": 0} | headers).items():
                self.send_header(name, str(value))
            self.end_headers()

        def do_GET(self):
            asked.append((unquote(self.path), self.headers["Range"]))
            path, mishap = folder / unquote(self.path[1:]), mishaps.pop(0) if mishaps else None
            if isinstance(mishap, tuple):
                return self.answer(*mishap)
            if not path.is_file():
                return self.answer(404, {})
            start, size = int((self.headers["Range"] or "bytes=0-")[6:-1]), path.stat().st_size
            body = path.read_bytes()[start:]
            body = mishap(body) if mishap else body
            ranged = {"Content-Range": f"bytes {start}-{size - 1}/{size}"} if start else {}
            self.answer(206 if start else 200, {"Content-Length": size - start, **ranged})
            self.wfile.write(body)
            return None

        def log_message(self, *args):
            pass

    class Server(http.server.ThreadingHTTPServer):
        request_queue_size = 64

    with Server(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.02}, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", asked
        finally:  # or its thread spins on the closed socket, and slows every later test
            server.shutdown()
