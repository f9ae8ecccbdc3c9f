"""A signal ends a long call early. The tests look at how far the call got, and not at a clock."""

import gc
import io
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import tunstall

pytestmark = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")

SPAN = 8 << 20
# No byte is zero, so a buffer of zeros shows what has been written to it.
PART = np.random.default_rng(0).integers(1, 20, SPAN, np.uint8)
SPANS = 32
BLOB = tunstall.compress(PART) * SPANS


@contextmanager
def ticking(tick: Callable[[], None]) -> Iterator[None]:
    """Calls `tick` as a signal's handler, as often as Python lets it."""
    # A handler that raises inside some other object's `__del__` would go unheard.
    gc.disable()
    before = signal.signal(signal.SIGALRM, lambda *_: tick())
    signal.setitimer(signal.ITIMER_REAL, 0.001, 0.001)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
        gc.enable()


def interrupt(call: Callable[[], object], is_due: Callable[[], object]) -> None:
    raised = []

    def tick() -> None:
        if is_due() and not raised:
            raised.append(True)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), ticking(tick):
        call()


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("name", ["decompress", "buffer", "path", "many"])
def test_decoding_stops_part_way(tmp_path: Path, name: str, threads: int) -> None:
    out, source = np.zeros(SPANS * SPAN, np.uint8), BLOB
    if name == "path":
        (source := tmp_path / "long.tun").write_bytes(BLOB)
    reader = tunstall.Reader(source, threads=threads)
    halves = [(out.size // 2, out.size), (0, out.size // 2)]
    call = {
        "decompress": lambda: tunstall.decompress(BLOB, out, threads=threads),
        "many": lambda: reader.read_many_into(halves, out),
    }.get(name, lambda: reader.read_into(0, out))
    interrupt(call, out[::SPAN].any)
    assert np.count_nonzero(out[::SPAN]) < SPANS
    assert reader[SPAN - 9 : 2 * SPAN + 9] == np.tile(PART, 3)[SPAN - 9 : 2 * SPAN + 9].tobytes()


@pytest.mark.parametrize("name", ["compress", "threads", "decompress", "read", "verify", "words"])
def test_handlers_run_during_a_call(name: str) -> None:
    """Signals that wait for a call's end count as one."""
    data, reader = np.tile(PART, 16), tunstall.Reader(BLOB)
    code = tunstall.Code.from_pmf([0.6, 0.4], bits=18)
    call = {
        "compress": lambda: tunstall.compress(data),
        "threads": lambda: tunstall.compress(data, threads=2),
        "decompress": lambda: tunstall.decompress(BLOB),
        "read": lambda: reader.read(0, len(reader)),
        "verify": reader.verify,
        "words": lambda: code.words,
    }[name]
    ticks = []
    interrupt(call, lambda: ticks.append(None) or len(ticks) > 4)


def test_compressing_takes_no_further_span(monkeypatch: pytest.MonkeyPatch) -> None:
    """The blob is made in a `BytesIO`, through which its progress can be watched."""
    blobs = []

    class Watched(io.BytesIO):
        def getbuffer(self) -> memoryview:
            view = super().getbuffer()
            blobs.append(np.frombuffer(view, np.uint8))
            return view

    data = np.tile(PART, SPANS)
    monkeypatch.setattr(io, "BytesIO", Watched)
    interrupt(lambda: tunstall.compress(data), lambda: blobs and blobs[0][0])
    assert not blobs[0][len(BLOB) // 2 :].any()


def test_other_threads_reads_outlive_an_interrupt() -> None:
    reader, out = tunstall.Reader(BLOB), np.zeros(SPANS * SPAN, np.uint8)
    expected, results, is_done = PART.tobytes(), [], threading.Event()

    def read() -> None:
        while not is_done.is_set():
            results.append(None)
            results[-1] = reader.read(SPAN, SPAN) == expected

    thread = threading.Thread(target=read)
    thread.start()
    try:
        for _ in range(5):
            out[::SPAN] = 0
            interrupt(lambda: reader.read_into(0, out), out[::SPAN].any)
    finally:
        is_done.set()
        thread.join()
    assert set(results) == {True}


def test_a_handler_that_returns_changes_nothing() -> None:
    data = np.tile(PART, 3)[:-5]
    with tunstall.open(streamed := io.BytesIO(), "wb") as file:
        file.write(data)
    with ticking(lambda: None):
        blob = tunstall.compress(data)
        assert blob == streamed.getvalue()
        assert tunstall.decompress(blob) == data.tobytes()
