"""A reader over Python's files, down to fsspec's on a server of the test's own."""

import io
import itertools
import pickle
from concurrent.futures import ThreadPoolExecutor
from http.server import HTTPServer
from pathlib import Path

import fsspec
import numpy as np
import pytest

import tunstall

DATA = np.random.default_rng(0).integers(0, 20, 8 << 20, np.uint8).tobytes()
BLOB = tunstall.compress(DATA)


class Grudging(io.BytesIO):
    """Gives few bytes at a time, and sometimes none."""

    def __init__(self, content: bytes) -> None:
        super().__init__(content)
        self.limits = itertools.cycle([1, 0, 7, None, 5000])

    def read(self, size: int = -1) -> bytes | None:
        limit = next(self.limits)
        return None if limit is None else super().read(min(size, limit))


class Failing(io.BytesIO):
    def __init__(self, content: bytes, exception: BaseException, good_reads: int) -> None:
        super().__init__(content)
        self.exception, self.good_reads = exception, good_reads

    def read(self, size: int = -1) -> bytes:
        self.good_reads -= 1
        if self.good_reads == -1:
            raise self.exception
        return super().read(size)


def test_short_reads_are_retried() -> None:
    file = Grudging(BLOB)
    with tunstall.Reader(file) as reader:
        assert reader[300_000:900_000] == DATA[300_000:900_000]
        assert reader[-9:] == DATA[-9:]
    assert not file.closed


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    "kind", [KeyError, EOFError, InterruptedError, ConnectionResetError, KeyboardInterrupt]
)
def test_an_exception_in_any_read_reaches_the_caller(kind: type, threads: int) -> None:
    blob, exception = tunstall.compress(DATA[:600_000]), kind("mine")
    for good_reads in itertools.count():
        file, caught = Failing(blob, exception, good_reads), None
        try:
            reader = tunstall.Reader(file, threads=threads)
            assert reader.read_many([(5, 9), (9, 600_000)]) == DATA[5:600_000]
            reader.verify()
        except kind as error:
            caught = error
        if file.good_reads >= 0:
            break
        assert caught is exception
    assert good_reads > 2


def test_a_reader_outlives_a_failed_read() -> None:
    file = Failing(BLOB, TimeoutError(), 10**9)
    reader = tunstall.Reader(file)
    file.good_reads = 0
    with pytest.raises(TimeoutError):
        reader.read(4_000_000, 64)
    assert reader.read(4_000_000, 64) == DATA[4_000_000:4_000_064]


def test_a_file_that_is_or_becomes_short_is_corrupt() -> None:
    for length in 0, 3, len(BLOB) // 2:
        with pytest.raises(tunstall.CorruptError):
            tunstall.Reader(io.BytesIO(BLOB[:length]))
    file = io.BytesIO(BLOB)
    reader = tunstall.Reader(file)
    file.truncate(1000)
    with pytest.raises(tunstall.CorruptError, match="gives nothing at byte"):
        reader[4_000_000]


def test_files_that_cannot_serve() -> None:
    class Pipe(io.BytesIO):
        def seekable(self) -> bool:
            return False

    class Generous(io.BytesIO):
        def read(self, size: int = -1) -> bytes:
            return super().read() + b"more"

    with pytest.raises(tunstall.Error, match="needs to seek"):
        tunstall.Reader(Pipe(BLOB))
    with pytest.raises(tunstall.Error, match="read in ranges"):
        tunstall.Reader(Generous(BLOB))
    with pytest.raises(TypeError, match="binary mode"):
        tunstall.Reader(io.StringIO("text"))
    with pytest.raises(TypeError, match="a buffer, a path or a binary file"):
        tunstall.Reader(7)


def test_a_file_that_only_reads_whole_is_read_once() -> None:
    class Whole(io.BytesIO):
        wholes = 0

        def read(self, size: int = -1) -> bytes:
            if size >= 0:
                raise io.UnsupportedOperation("no ranges")
            self.wholes += 1
            return super().read()

    reader = tunstall.Reader(file := Whole(BLOB))
    assert (reader[:9], reader[-9:], file.wholes) == (DATA[:9], DATA[-9:], 1)


@pytest.mark.parametrize("cache", ["none", "bytes"])
def test_fsspec_on_awkward_servers(awkward_server: HTTPServer, cache: str) -> None:
    awkward_server.files["data.tun"] = BLOB
    web = fsspec.filesystem("http", block_size=1 << 20, cache_type=cache)
    with web.open(f"{awkward_server.url}/data.tun") as file:
        assert tunstall.Reader(file).read(5_000_000, 64) == DATA[5_000_000:5_000_064]
    with web.open(f"{awkward_server.url}/data.tun") as file, tunstall.open(file) as original:
        original.seek(5_000_000)
        assert original.read() == DATA[5_000_000:]


def test_threads_share_one_position(tmp_path: Path) -> None:
    (tmp_path / "data.tun").write_bytes(BLOB)
    offsets = range(0, len(DATA) - 64, 30_011)
    with (tmp_path / "data.tun").open("rb", buffering=0) as file, ThreadPoolExecutor(4) as pool:
        reader = tunstall.Reader(file)
        parts = list(pool.map(lambda offset: reader.read(offset, 64), offsets))
    assert parts == [DATA[offset : offset + 64] for offset in offsets]


def test_fsspec_fetches_only_what_a_read_needs(server: HTTPServer) -> None:
    server.files["data.tun"] = BLOB
    url = f"{server.url}/data.tun"
    with fsspec.filesystem("http").open(url, cache_type="none") as file:
        reader = tunstall.Reader(file)
        assert 1 <= len(server.sent) <= 3
        assert sum(server.sent) <= 1 << 10
        assert reader.read(5_000_000, 64) == DATA[5_000_000:5_000_064]

        # The code is loaded by now, and the compressed data is over 4 MB.
        server.sent.clear()
        assert reader.read(4_700_000, 64) == DATA[4_700_000:4_700_064]
        assert len(server.sent) == 1
        assert sum(server.sent) <= 16 << 10

        # Rows that lie near each other share a request, in whatever order they are asked for.
        server.sent.clear()
        rows = [(start, start + 1000) for start in range(4_100_000, 4_000_000, -2000)]
        assert reader.read_many(rows) == b"".join(DATA[start:stop] for start, stop in rows)
        assert len(server.sent) == 1
        assert sum(server.sent) <= 80_000

        assert pickle.loads(pickle.dumps(reader))[-64:] == DATA[-64:]
