"""Saving models: the bytes of `safetensors`, in little memory, whole or not at all."""

import os
import signal
import subprocess
import sys
import tracemalloc
from pathlib import Path

import ml_dtypes
import numpy as np
import pytest
import safetensors.numpy

import tunstall
from tunstall.safetensors import load, load_file, save, save_file

NAMES = ["b", "a", "B", "é", "\U0001f600", "\uffff", 'a "b"\\\n\x01\x7f\u2028', "", "a.10", "a.9"]
DTYPES = ["?", "u1", "i1", "u2", "i2", "f2", ml_dtypes.bfloat16, "u4", "i4", "f4", "c8", "f8", "i8"]


@pytest.mark.parametrize("metadata", [None, {}, {"é\t": 'a "b"\0'}])
def test_the_original_is_what_safetensors_writes(tmp_path: Path, metadata: dict | None) -> None:
    arrays = {f"{at}": np.arange(6).astype(it).reshape(2, 3) for at, it in enumerate(DTYPES)}
    arrays |= {name: np.arange(len(name), dtype=">u8") for name in NAMES}
    arrays["scalar"] = np.array(2.5)
    save_file(arrays, path := tmp_path / "model", metadata)
    assert path.read_bytes() == save(arrays, metadata)
    assert tunstall.Reader(path)[:] == safetensors.numpy.save(arrays, metadata)
    assert all(np.array_equal(it, arrays[name]) for name, it in load(path.read_bytes()).items())


@pytest.mark.parametrize(("mode", "threads"), [("fast", 2), ("balanced", 1)])
def test_arrays_with_gaps_are_copied_in_pieces(tmp_path: Path, mode: str, threads: int) -> None:
    large = (np.arange(9 << 20, dtype="u4") % 251).reshape(1, 3, -1)
    arrays = {"reversed": large[..., ::-1], "transposed": large[0].T, "short": np.ones(3, "u1")}
    tracemalloc.start()
    save_file(arrays, path := tmp_path / "model", mode=mode, threads=threads)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < large.nbytes * 0.6
    plain = safetensors.numpy.save({name: it.copy() for name, it in arrays.items()})
    assert path.read_bytes() == tunstall.compress(plain, mode)


def test_misuse_leaves_the_old_file(tmp_path: Path) -> None:
    path, array = tmp_path / "model", np.zeros(3)
    path.write_bytes(b"old")
    for arguments, options, error, message in [
        ([array], {}, tunstall.Error, "give a dict"),
        ({1: array}, {}, TypeError, "give a string"),
        ({"a": [1]}, {}, tunstall.Error, "'a' is a list"),
        ({"a": np.array(["text"])}, {}, tunstall.Error, "safetensors lacks"),
        ({"__metadata__": array}, {}, tunstall.Error, "reserved"),
        ({"a": array}, {"metadata": {"step": 1}}, TypeError, "'step' is not text"),
        ({"a": array}, {"mode": "best"}, tunstall.Error, "balanced"),
    ]:
        with pytest.raises(error, match=message):
            save_file(arguments, path, **options)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]
    with pytest.raises(FileNotFoundError, match="absent/model"):
        save_file({}, tmp_path / "absent/model")
    with pytest.raises(IsADirectoryError):
        save_file({}, tmp_path)


INTERRUPTED = """
import os, resource, signal, sys
import numpy as np
from tunstall.safetensors import save_file

class Trap(np.ndarray):
    def __getitem__(self, rows):
        if rows.start:
            exec(sys.argv[1])
        return np.asarray(self)[rows]

# A shell's background job starts with this signal ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)
if sys.argv[2] == "named":
    del os.O_TMPFILE
noise = np.random.default_rng(0).integers(0, 99, 17 << 20, np.uint8)
save_file({"a": noise, "b": noise.view(Trap)}, "model", mode="fast")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's signals and limits")
@pytest.mark.parametrize("draft", ["nameless", "named"])
@pytest.mark.parametrize(
    ("mishap", "status", "message"),
    [
        ("1 / 0", 1, "ZeroDivisionError"),
        ("signal.raise_signal(signal.SIGINT)", -signal.SIGINT, "KeyboardInterrupt"),
        ("signal.raise_signal(signal.SIGKILL)", -9, ""),
        ("resource.setrlimit(resource.RLIMIT_FSIZE, (1, 1))", 1, "File too large"),
    ],
)
def test_a_save_that_ends_early_leaves_the_old_file(
    tmp_path: Path, mishap: str, status: int, message: str, draft: str
) -> None:
    (tmp_path / "model").write_bytes(b"old")
    command = [sys.executable, "-c", INTERRUPTED, mishap, draft]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (run.returncode, message in run.stderr) == (status, True), run.stderr
    assert (tmp_path / "model").read_bytes() == b"old"
    for left in tmp_path.glob(".*"):
        assert status == -9
        with pytest.raises(tunstall.CorruptError):
            load_file(left)


def test_permissions_and_links(tmp_path: Path) -> None:
    arrays, old, link = {"a": np.ones(3)}, tmp_path / "old", tmp_path / "latest"
    old.touch(0o600)
    save_file(arrays, old)
    assert old.stat().st_mode & 0o777 == 0o600
    # As in `safetensors`. The link may lead to an earlier step, or into the hub's cache.
    link.symlink_to(old)
    save_file({}, link)
    assert (link.is_symlink(), list(load_file(link)), list(load_file(old))) == (False, [], ["a"])
    save_file(arrays, os.devnull)
    assert not Path(os.devnull).is_file()
