"""`tunstall.open`, and the libraries that take such a file."""

import io
import random
import signal
import subprocess
import sys
import tarfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest

import tunstall

VALUES = np.random.default_rng(0).poisson(9, (600, 500)).astype("u2")
DATA = VALUES.tobytes()


@pytest.fixture
def path(tmp_path: Path) -> Path:
    return tmp_path / "data.tun"


def test_it_reads_and_seeks_as_a_plain_file_does(path: Path) -> None:
    path.write_bytes(tunstall.compress(DATA))
    rng, plain = random.Random(0), io.BytesIO(DATA)
    with tunstall.open(path) as file:
        assert (file.name, file.seekable(), file.writable()) == (str(path), True, False)
        for _ in range(500):
            name, *arguments = rng.choice(
                [
                    ("seek", rng.randrange(len(DATA) + 50_000)),
                    ("seek", rng.randrange(99), io.SEEK_CUR),
                    ("seek", -rng.randrange(99), io.SEEK_END),
                    ("read", rng.choice([0, 1, 700, 100_000, -1])),
                    ("readline",),
                    ("tell",),
                ]
            )
            assert getattr(file, name)(*arguments) == getattr(plain, name)(*arguments)
        with pytest.raises(ValueError, match="cannot seek"):
            file.seek(-1)
        out = np.zeros_like(VALUES)
        file.seek(0)
        assert file.readinto(out) == len(DATA)
        assert np.array_equal(out, VALUES)
    with pytest.raises(ValueError, match="closed"):
        file.read()


@pytest.mark.parametrize("data", [DATA, b""], ids=["long", "empty"])
def test_it_writes_what_compress_gives(path: Path, data: bytes) -> None:
    with tunstall.open(bytes(path), "w", "fast", element_size=2) as file:
        for start in range(0, len(data), 70_001):
            file.write(memoryview(data)[start : start + 70_001])
        assert file.tell() == len(data)
    assert path.read_bytes() == tunstall.compress(data, "fast", element_size=2)
    file.close()
    with pytest.raises(ValueError, match="closed"):
        file.write(b"more")


@pytest.mark.parametrize("kind", [bytes, bytearray, memoryview, np.frombuffer])
def test_short_writes_reach_the_encoder_together(kind: Callable[[bytes], object]) -> None:
    def count(_: object, event: str, called: object) -> None:
        calls[0] += event == "c_call" and called.__qualname__ == "Writer.write"

    calls, output = [0], io.BytesIO()
    with tunstall.open(output, "wb") as file:
        sys.setprofile(count)
        try:
            taken = [file.write(kind(DATA[at : at + 16])) for at in range(0, 160_000, 16)]
        finally:
            sys.setprofile(None)
        assert sum(taken) == file.tell() == 160_000
    assert output.getvalue() == tunstall.compress(DATA[:160_000])
    assert 0 < calls[0] < 10
    with pytest.raises(ValueError, match="closed"):
        file.write(kind(DATA[:16]))


def test_numpy_saves_and_loads(path: Path) -> None:
    arrays = VALUES, np.asfortranarray(VALUES.astype(">f4")), np.float64(3)
    with tunstall.open(path, "wb") as file:
        for array in arrays:
            np.save(file, array)
    with tunstall.open(path) as file:
        for array in arrays:
            np.testing.assert_array_equal(np.load(file), array, strict=True)


def test_tarfile_writes_and_picks_members(path: Path) -> None:
    members = {"first": DATA, "empty": b"", "last": b"abracadabra"}
    with tunstall.open(path, "xb") as file, tarfile.open(fileobj=file, mode="w") as tar:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    with tunstall.open(path) as file, tarfile.open(fileobj=file) as tar:
        assert {name: tar.extractfile(name).read() for name in reversed(members)} == members


def test_text_is_appended(path: Path) -> None:
    for mode, line in ("wt", "données\n"), ("at", "more\n"):
        with tunstall.open(path, mode, encoding="utf-8") as file:
            file.write(line)
    with tunstall.open(path, "rt", encoding="utf-8") as file:
        assert list(file) == ["données\n", "more\n"]


def test_a_writer_seeks_forward_only(path: Path) -> None:
    with tunstall.open(path, "wb") as file:
        file.write(b"a")
        assert (file.seek(3), file.seek(1, io.SEEK_CUR)) == (3, 4)
        with pytest.raises(io.UnsupportedOperation, match="backward"):
            file.seek(0)
        file.write(b"b")
    assert tunstall.decompress(path.read_bytes()) == b"a\0\0\0b"


def test_a_file_reads_as_complete_only_when_it_holds_everything(path: Path) -> None:
    file = tunstall.open(path, "wb")
    file.write(b"first")
    file.flush()
    assert tunstall.decompress(path.read_bytes()) == b"first"
    file.write(b" second")
    with pytest.raises(tunstall.CorruptError):
        tunstall.decompress(path.read_bytes())
    del file
    assert tunstall.decompress(path.read_bytes()) == b"first second"


LEFT_OPEN = """
import tunstall
binary = tunstall.open("binary", "wb")
binary.write(b"kept")
text = tunstall.open("text", "wt", encoding="ascii")
text.write("kept")
cycle = [tunstall.open("cycle", "wb")]
cycle.append(cycle)
cycle[0].write(b"kept")
"""


def test_a_file_that_is_left_open_is_completed_at_exit(tmp_path: Path) -> None:
    run = subprocess.run([sys.executable, "-c", LEFT_OPEN], cwd=tmp_path, capture_output=True)
    assert (run.returncode, run.stderr) == (0, b"")
    for name in "binary", "text", "cycle":
        assert tunstall.decompress((tmp_path / name).read_bytes()) == b"kept"


def test_short_writes_are_continued_and_the_object_stays_open() -> None:
    class Grudging(io.BytesIO):
        def write(self, data: bytes) -> int:
            return super().write(data[:1000])

    output, code = Grudging(), tunstall.SavedCode.train(DATA)
    with tunstall.open(output, "wb", code=code) as file:
        file.write(VALUES)
    with tunstall.open(output, code=code) as file:
        assert file.read() == DATA
    assert not output.closed


class FullOnce(io.BytesIO):
    failure = None

    def write(self, data: bytes) -> int:
        if self.failure is None:
            self.failure = OSError(28, "No space left on device")
            raise self.failure
        return super().write(data)


def test_a_failed_write_is_never_completed() -> None:
    output = FullOnce()
    with tunstall.open(output, "wb") as file:
        file.write(DATA)
        with pytest.raises(OSError, match="No space") as caught:
            file.flush()
        assert caught.value is output.failure
        with pytest.raises(tunstall.Error, match="earlier write failed"):
            file.write(b"more")
    assert file.closed
    with pytest.raises(tunstall.CorruptError):
        tunstall.decompress(output.getvalue())


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
@pytest.mark.parametrize("raised", [KeyboardInterrupt, TimeoutError])
def test_a_signal_while_compressing_keeps_what_was_written(raised: type[BaseException]) -> None:
    def handle(*_: object) -> None:
        raise raised

    def interrupt(call: Callable[..., object], *arguments: bytes) -> None:
        # It counts this process's own time, of which compressing takes far more.
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.005)
        try:
            with pytest.raises(raised):
                call(*arguments)
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)

    output = io.BytesIO()
    # Other symbols in each 256 KiB need codes of their own, which keeps every span slow.
    symbols = np.random.default_rng(1).geometric(0.2, (96, 256 << 10)).astype("u1")
    original = (symbols * np.arange(1, 192, 2, dtype="u1")[:, None]).tobytes()
    before = signal.signal(signal.SIGVTALRM, handle)
    file = tunstall.open(output, "wb", "small")
    file.write(original[:1000])
    interrupt(file.write, original[1000:])
    assert 1000 < file.tell() < len(original)
    file.write(original[file.tell() : -1])
    interrupt(file.close)
    signal.signal(signal.SIGVTALRM, before)
    assert tunstall.decompress(output.getvalue()) == original[:-1]


@pytest.mark.parametrize("is_held", [False, True])
def test_ctrl_c_in_the_output_is_reported_on_closing(is_held: bool) -> None:
    class Interrupted(io.BytesIO):
        def write(self, data: bytes) -> int:
            raise KeyboardInterrupt

    file = tunstall.open(Interrupted(), "wb")
    if is_held:
        file.seek(0)
    file.write(DATA)
    with pytest.raises(KeyboardInterrupt):
        file.flush()
    with pytest.raises(tunstall.Error, match="interrupted"):
        file.close()


def test_a_write_that_returns_no_count_is_a_failure() -> None:
    class Failing(io.BytesIO):
        results = iter([-1, 1])

        def write(self, data: bytes) -> int:
            return next(self.results)

    file = tunstall.open(Failing(), "wb")
    file.write(DATA)
    with pytest.raises(OSError, match="returned -1"):
        file.close()


@pytest.mark.parametrize("mode", ["wb", "wt"])
def test_a_late_failure_of_a_paths_close_is_raised(
    path: Path, monkeypatch: pytest.MonkeyPatch, mode: str
) -> None:
    class OverQuota(io.FileIO):
        def close(self) -> None:
            super().close()
            raise OSError(122, "Disk quota exceeded")

    with monkeypatch.context() as patch:
        patch.setattr("builtins.open", OverQuota)
        file = tunstall.open(path, mode)
    with pytest.raises(OSError, match="quota"):
        file.close()


def test_a_failure_in_closing_is_raised() -> None:
    file = tunstall.open(FullOnce(), "wb")
    file.write(b"short")
    with pytest.raises(OSError, match="No space"):
        file.close()
    assert file.closed


@pytest.mark.parametrize(
    ("mode", "options", "error"),
    [
        ("w+", {}, tunstall.Error),
        ("wb", {"compression": "tiny"}, tunstall.Error),
        ("wb", {"element_size": 0}, tunstall.Error),
        ("wb", {"encoding": "utf-8"}, tunstall.Error),
        ("wt", {"encoding": "no such"}, LookupError),
        ("xb", {}, FileExistsError),
        ("rb", {}, tunstall.CorruptError),
    ],
)
def test_a_refusal_leaves_the_file_alone(path: Path, mode: str, options: dict, error: type) -> None:
    path.write_bytes(b"precious")
    with pytest.raises(error):
        tunstall.open(path, mode, **options)
    assert path.read_bytes() == b"precious"


def test_a_star_import_keeps_the_built_in() -> None:
    names = {}
    exec("from tunstall import *", names)
    assert "open" not in names


def test_savez_comes_back_to_its_headers(tmp_path: Path) -> None:
    arrays = {"short": np.arange(5), "long": np.arange(2_200_000), "empty": np.zeros((0, 3))}
    with tunstall.open(tmp_path / "all.npz.tun", "wb") as file:
        np.savez(file, **arrays)
    with tunstall.open(tmp_path / "all.npz.tun") as file, np.load(file) as loaded:
        assert all(np.array_equal(loaded[name], array) for name, array in arrays.items())


def test_a_writer_seeks_back_as_far_as_its_mark() -> None:
    out = io.BytesIO()
    with tunstall.open(out, "wb") as file:
        file.write(b"kept ")
        file.seek(file.tell())
        file.write(b"....tail")
        with pytest.raises(io.UnsupportedOperation):
            file.seek(4)
        file.seek(5)
        file.flush()
        file.write(b"head")
        assert file.seek(2, io.SEEK_END) == 15
        file.seek(-6, io.SEEK_CUR)
        file.write(b"T")
    assert tunstall.decompress(out.getvalue()) == b"kept headTail\0\0"
