"""A web server on loopback, which can refuse each kind of request."""

import re
import threading
from collections.abc import Iterator
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest


class Handler(BaseHTTPRequestHandler):
    def do_HEAD(self) -> None:
        if self.server.habits & {"no HEAD", "no size"}:
            return self.answer(405)
        self.answer(*self.whole(), has_body=False)

    def do_GET(self) -> None:
        status, content = self.whole()
        habits, asked = self.server.habits, self.headers["Range"]
        if status != 200 or asked is None or "ignores ranges" in habits:
            return self.answer(status, content)
        for refusal in 400, 416, 501:
            if f"answers ranges with {refusal}" in habits:
                return self.answer(refusal)
        first, last = re.fullmatch(r"bytes=(\d*)-(\d*)", asked).groups()
        if not first and "no suffixes" in habits:
            return self.answer(400)
        start = int(first) if first else max(0, len(content) - int(last))
        stop = int(last) + 1 if first and last else len(content)
        if stop > len(content) and "nothing past the end" in habits:
            return self.answer(416)
        body = content[start:stop]
        self.answer(206, body, f"bytes {start}-{start + len(body) - 1}/{len(content)}")

    def whole(self) -> tuple[int, bytes]:
        content = self.server.files.get(self.path.lstrip("/"))
        return (404, b"") if content is None else (200, content)

    def answer(
        self, status: int, body: bytes = b"", part: str | None = None, *, has_body: bool = True
    ) -> None:
        self.send_response(status)
        if part is not None:
            self.send_header("Content-Range", part)
        if "no size" not in self.server.habits:
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        if has_body:
            self.server.sent.append(len(body))
            # A client hangs up on a body that it did not want.
            with suppress(ConnectionError):
                self.wfile.write(body)

    def log_message(self, *_: object) -> None:
        pass


@pytest.fixture
def server() -> Iterator[ThreadingHTTPServer]:
    """Serves its `files` at its `url`, with its `habits`, and lists the sizes that it `sent`."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.files, server.habits, server.sent = {}, set(), []
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(
    params=[
        {"nothing past the end"},
        {"no suffixes"},
        {"no HEAD"},
        {"no size"},
        {"ignores ranges"},
        {"ignores ranges", "no size"},
        {"answers ranges with 400"},
        {"answers ranges with 416"},
        {"answers ranges with 501"},
    ],
    ids=lambda habits: ", ".join(sorted(habits)),
)
def awkward_server(
    server: ThreadingHTTPServer, request: pytest.FixtureRequest
) -> ThreadingHTTPServer:
    server.habits = request.param
    return server
