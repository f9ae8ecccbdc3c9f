"""`tunstall.open` on files that can only be read forward."""

import io
import os
import tarfile
import threading
from pathlib import Path

import numpy as np
import pytest

import tunstall

VALUES = np.random.default_rng(0).poisson(9, (1500, 500)).astype("u2")
DATA = VALUES.tobytes()
BLOB = tunstall.compress(DATA)


class Pipe:
    """Has nothing but `read`, which gives few bytes at a time."""

    def __init__(self, content: bytes) -> None:
        self.content = io.BytesIO(content)

    def read(self, size: int) -> bytes:
        return self.content.read(min(size, 5000))


@pytest.mark.parametrize("threads", [1, 2])
def test_it_reads_and_seeks_forward(threads: int) -> None:
    with tunstall.open(Pipe(BLOB + tunstall.compress(b"joined")), threads=threads) as file:
        assert file.read(10) == DATA[:10]
        assert file.seek(1_200_000) == 1_200_000
        assert file.read(7) == DATA[1_200_000:1_200_007]
        for backward in (0,), (0, io.SEEK_END):
            with pytest.raises(io.UnsupportedOperation, match="copy it to a file"):
                file.seek(*backward)
        assert file.read() == DATA[1_200_007:] + b"joined"
        assert (file.tell(), file.read(1)) == (len(DATA) + 6, b"")


def test_numpy_tarfile_and_text() -> None:
    np.save(plain := io.BytesIO(), VALUES)
    with tunstall.open(Pipe(tunstall.compress(plain.getvalue()))) as file:
        assert np.array_equal(np.load(file), VALUES)

    with tarfile.open(fileobj=(plain := io.BytesIO()), mode="w") as tar:
        tar.add(__file__, "source")
    pipe = Pipe(tunstall.compress(plain.getvalue()))
    with tunstall.open(pipe) as file, tarfile.open(fileobj=file, mode="r|") as tar:
        assert tar.extractfile(tar.next()).read() == Path(__file__).read_bytes()

    code = tunstall.SavedCode.train(b"one\ntwo\n" * 99)
    pipe = Pipe(tunstall.compress(b"one\ntwo\n", code=code))
    with tunstall.open(pipe, "rt", code=code, encoding="ascii") as file:
        assert list(file) == ["one\n", "two\n"]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_named_pipe(tmp_path: Path) -> None:
    os.mkfifo(path := tmp_path / "pipe")
    threading.Thread(target=path.write_bytes, args=[BLOB], daemon=True).start()
    with tunstall.open(path) as file:
        assert file.read() == DATA


def test_what_is_flushed_arrives_while_the_pipe_stays_open() -> None:
    exit_, entry = os.pipe()
    with open(exit_, "rb") as source, open(entry, "wb") as sink:
        with tunstall.open(sink, "wb") as writer, tunstall.open(source) as reader:
            for line in b"first\n", b"second\n":
                writer.write(line)
                writer.flush()
                assert reader.readline() == line
        assert not source.closed


@pytest.mark.parametrize("length", [0, 3, len(BLOB) // 2, len(BLOB) - 1])
def test_a_pipe_that_ends_early_is_corrupt_at_every_read(length: int) -> None:
    with tunstall.open(Pipe(BLOB[:length])) as file:
        for _ in range(2):
            with pytest.raises(tunstall.CorruptError):
                file.read()


def test_no_read_passes_over_an_interrupted_one() -> None:
    def interrupt(_: int) -> bytes:
        del pipe.read
        raise KeyboardInterrupt

    with tunstall.open(pipe := Pipe(BLOB)) as file:
        file.read(1)
        pipe.read = interrupt
        with pytest.raises(KeyboardInterrupt):
            file.read()
        with pytest.raises(tunstall.Error, match="interrupted"):
            file.read()
