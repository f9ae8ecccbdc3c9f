"""Random access."""

import copy
import errno
import io
import mmap
import multiprocessing
import operator
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import tunstall

VALUES = np.random.default_rng(0).poisson(9, 400_000).astype("u2")
DATA = VALUES.tobytes()
BLOB = tunstall.compress(VALUES)


@pytest.fixture(params=["bytes", "bytearray", "path", "name", "mmap", "file object"])
def reader(request: pytest.FixtureRequest, tmp_path: Path) -> Iterator[tunstall.Reader]:
    path = tmp_path / "données.tun"
    path.write_bytes(BLOB)
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as mapped:
        sources = {"bytes": BLOB, "bytearray": bytearray(BLOB), "path": path, "name": str(path)}
        sources["file object"] = io.BytesIO(BLOB)
        with tunstall.Reader(sources.get(request.param, mapped), threads=2) as opened:
            yield opened


def test_it_is_indexed_like_bytes(reader: tunstall.Reader) -> None:
    assert len(reader) == len(DATA)
    s = np.s_
    for key in (
        s[1000:1064],
        s[:],
        s[-5:],
        s[9:3],
        s[799_990 : 10**30],
        s[5:900:7],
        s[90:2:-4],
        0,
        -2,
    ):
        assert reader[key] == DATA[key]
    with pytest.raises(IndexError):
        reader[len(DATA)]
    reader.verify()


def test_it_reads_into_arrays(reader: tunstall.Reader) -> None:
    out = np.zeros((10, 6), "u2", order="F")
    assert reader.read_into(2 * 131_050, out) == 120
    assert np.array_equal(out.ravel(), VALUES[131_050:131_110])


def test_it_reads_many_ranges(reader: tunstall.Reader) -> None:
    pairs = [(700_001, 700_900), (0, 2), (5, 5), (1, 300_000), (0, 2), (len(DATA), len(DATA))]
    expected = b"".join(DATA[start:stop] for start, stop in pairs)
    for ranges in pairs, np.array(pairs, "i4", order="F"), (range(*pair) for pair in pairs):
        assert reader.read_many(ranges) == expected
    out = bytearray(len(expected) + 3)
    assert reader.read_many_into(pairs, out) == len(expected)
    assert out == expected + bytes(3)
    assert reader.read_many([]) == reader.read_many(np.array([])) == b""
    with pytest.raises(tunstall.Error, match="room for 9"):
        reader.read_many_into(pairs, bytearray(9))


@pytest.mark.parametrize(
    ("ranges", "message"),
    [
        ([(0, 1), (5, 2**63)], "out of range"),
        ([(900, 64)], "runs backward"),
        ([(-1, 3)], "whole number"),
        (np.array([[-1, 3]]), "whole number"),
        ([(1, 2, 3)], "pairs"),
        ([range(0, 9, 2)], "has a step"),
        (np.array([1, 2]), "rows of two integers"),
        (np.array([[1.5, 2]]), "rows of two integers"),
    ],
)
def test_bad_ranges(ranges: object, message: str) -> None:
    with pytest.raises(tunstall.Error, match=message):
        tunstall.Reader(BLOB).read_many(ranges)


def test_a_buffer_is_borrowed_and_not_copied() -> None:
    buffer = bytearray(BLOB)
    reader = tunstall.Reader(buffer)
    with pytest.raises(BufferError):
        buffer.clear()
    buffer[len(BLOB) // 2] ^= 4
    with pytest.raises(tunstall.CorruptError):
        reader[:]
    reader.close()
    buffer.clear()


def test_many_ranges_are_read_without_the_gil(reader: tunstall.Reader) -> None:
    interval, start, ran = sys.getswitchinterval(), threading.Event(), []
    other = threading.Thread(target=lambda: ran.append(start.wait()))
    # With this interval, the other thread runs only if a call lets go of the GIL.
    sys.setswitchinterval(1000)
    try:
        other.start()
        start.set()
        assert not ran
        assert any(reader.read_many([(0, len(DATA))] * 4) and ran for _ in range(5000))
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_threads_share_it(reader: tunstall.Reader) -> None:
    offsets = range(0, len(DATA) - 64, 3001)
    with ThreadPoolExecutor(4) as pool:
        parts = list(pool.map(lambda offset: reader.read(offset, 64), offsets))
    assert parts == [DATA[offset : offset + 64] for offset in offsets]


@pytest.mark.parametrize(("offset", "size"), [(len(DATA) - 1, 2), (0, 2**63), (2**64 - 1, 5)])
def test_an_exact_read_past_the_end_is_out_of_range(offset: int, size: int) -> None:
    with pytest.raises(tunstall.OutOfRangeError, match="out of range"):
        tunstall.Reader(BLOB).read(offset, size)


def test_damage_stays_local() -> None:
    damaged = bytearray(BLOB)
    damaged[len(BLOB) // 2] ^= 4
    reader = tunstall.Reader(damaged)
    assert reader[:64] == DATA[:64]
    with pytest.raises(tunstall.CorruptError, match="damaged at byte"):
        reader[:]


FORKING = """
import os, signal, sys, tunstall
from pathlib import Path

path = Path(sys.argv[1])
data = tunstall.decompress(path.read_bytes())
readers = [tunstall.Reader(each, threads=2) for each in (path, bytearray(path.read_bytes()))]
assert all(reader[:] == data for reader in readers)
child = os.fork()
signal.alarm(60)  # Ends whichever process hangs.
assert all(reader[:] == data for reader in readers)
readers.clear()
assert tunstall.decompress(tunstall.compress(data, threads=2), threads=2) == data
if child:
    assert os.waitpid(child, 0)[1] == 0
"""


def test_threads_work_on_both_sides_of_a_fork(tmp_path: Path) -> None:
    (tmp_path / "data.tun").write_bytes(BLOB)
    subprocess.run([sys.executable, "-c", FORKING, tmp_path / "data.tun"], check=True)


FORKING_IN_A_READ = """
import io, os, signal, sys, threading, tunstall

class Paused(io.BytesIO):
    def read(self, size):
        if threading.current_thread() is not threading.main_thread():
            reading.set()
            forked.wait()
        return super().read(size)

blob = sys.stdin.buffer.read()
reading, forked, reader = threading.Event(), threading.Event(), tunstall.Reader(Paused(blob))
threading.Thread(target=lambda: reader[:]).start()
assert reading.wait(60)
child = os.fork()
signal.alarm(60)  # Ends whichever process hangs.
if child:
    forked.set()
    assert os.waitpid(child, 0)[1] == 0
assert reader[:] == tunstall.decompress(blob)
"""


def test_a_child_reads_a_file_object_that_a_thread_was_reading_at_the_fork() -> None:
    subprocess.run([sys.executable, "-c", FORKING_IN_A_READ], input=BLOB, check=True)


@pytest.mark.parametrize("budget", [None, 0])
def test_the_memory_budget_limits_what_is_remembered(budget: int | None) -> None:
    buffer = bytearray(BLOB * 3)
    reader = tunstall.Reader(buffer, memory_budget=budget)
    for offset in range(0, 3 * len(DATA), 50_000):
        assert reader.read(offset, 8) == DATA[offset % len(DATA) :][:8]
    # The first code follows the header. Only a reader that has forgotten it sees this.
    buffer[26] ^= 1
    if budget is None:
        assert reader[:8] == DATA[:8]
    else:
        with pytest.raises(tunstall.CorruptError):
            reader[:8]


def test_it_can_be_pickled(reader: tunstall.Reader) -> None:
    assert pickle.loads(pickle.dumps(reader))[:] == DATA
    reader.close()
    assert repr(pickle.loads(pickle.dumps(reader))) == "<tunstall.Reader closed>"


def test_a_path_reaches_a_worker_in_another_directory(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    (tmp_path / "data.tun").write_bytes(BLOB)
    monkeypatch.chdir(tmp_path)
    reader = tunstall.Reader("data.tun")
    monkeypatch.undo()
    assert len(pickle.dumps(reader)) < 1000
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(operator.getitem, reader, slice(5, 99)).result(120) == DATA[5:99]


def test_a_file_that_is_gone_can_be_copied_but_not_unpickled(tmp_path: Path) -> None:
    path = tmp_path / "data.tun"
    path.write_bytes(BLOB)
    with tunstall.Reader(path) as reader:
        path.unlink()
        twin = copy.copy(reader)
        with pytest.raises(FileNotFoundError, match=r"data\.tun"):
            pickle.loads(pickle.dumps(reader))
    assert twin[:9] == DATA[:9]


@pytest.mark.parametrize("name", ["missing", ".", "file/below"])
def test_a_bad_path_fails_as_it_does_in_open(tmp_path: Path, name: str) -> None:
    (tmp_path / "file").touch()
    errors = []
    for opener in open, tunstall.Reader, tunstall.SavedCode.load:
        with pytest.raises(OSError, match="Errno") as caught:
            opener(tmp_path / name)
        errors.append((caught.type, caught.value.errno, caught.value.filename, str(caught.value)))
    assert errors[0] == errors[1] == errors[2]


def test_a_pipe_is_refused_without_waiting_for_a_writer(tmp_path: Path) -> None:
    os.mkfifo(tmp_path / "pipe")
    for path in tmp_path / "pipe", os.devnull:
        with pytest.raises(tunstall.Error, match="needs to seek") as caught:
            tunstall.Reader(path)
        assert caught.type is tunstall.Error


def test_an_error_from_the_compiled_module_has_its_errno(tmp_path: Path) -> None:
    with pytest.raises(FileNotFoundError) as caught:
        tunstall._native.Reader.open(str(tmp_path / "missing"), (1, None, None), None, True)
    assert caught.value.errno == errno.ENOENT


def test_misuse() -> None:
    buffer = bytearray(BLOB)
    with tunstall.Reader(buffer) as reader, pytest.raises(tunstall.Error, match="overlaps"):
        reader.read_into(0, buffer)
    with pytest.raises(tunstall.Error, match="closed"):
        reader[0]
