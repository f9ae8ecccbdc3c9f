"""Data that is stored against a base, through every call that takes one."""

import io
import os
import pickle
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import safetensors.numpy

import tunstall
from tunstall.safetensors import load, load_file, safe_open, save, save_file

COMMAND = os.environ.get("TUNSTALL_COMMAND")


def step(number: int, names: str = "abc") -> dict[str, np.ndarray]:
    """Noise, of which a few values change with each step."""
    arrays = {}
    for name in names:
        rng = np.random.default_rng(ord(name))
        arrays[name] = rng.integers(0, 1 << 16, (100, 500), np.uint16)
        for _ in range(number):
            arrays[name] += rng.random((100, 500)) < 0.02
    return arrays


OLD, NEW, NEWER = (safetensors.numpy.save(step(number)) for number in range(3))
DELTA = tunstall.compress(NEW, base=OLD)


@pytest.mark.parametrize(
    "kind", ["bytes", "array", "blob", "path", "compressed path", "file", "reader"]
)
def test_every_kind_of_base_in_every_call(tmp_path: Path, kind: str) -> None:
    (tmp_path / "old").write_bytes(OLD)
    (tmp_path / "old.tun").write_bytes(blob := tunstall.compress(OLD))
    base = {
        "bytes": OLD,
        "array": np.frombuffer(OLD, np.uint8).copy(),
        "blob": bytearray(blob),
        "path": str(tmp_path / "old"),
        "compressed path": tmp_path / "old.tun",
        "file": io.BytesIO(blob),
        "reader": tunstall.Reader(tmp_path / "old.tun"),
    }[kind]
    assert len(DELTA) < len(NEW) / 15
    assert tunstall.compress(NEW, base=base, threads=2) == save(step(1), base=base) == DELTA
    assert tunstall.decompress(DELTA, base=base, threads=2) == NEW
    assert tunstall.decompress(DELTA, out := bytearray(len(NEW)), base=base) == len(NEW)
    assert out == NEW
    reader = pickle.loads(pickle.dumps(tunstall.Reader(DELTA, base=base)))
    assert reader[150_000:150_064] == NEW[150_000:150_064]
    reader.verify()

    with tunstall.open(path := tmp_path / "new.tun", "wb", base=base) as file:
        file.write(NEW)
    assert path.read_bytes() == DELTA
    for source in path, SimpleNamespace(read=io.BytesIO(DELTA).read):
        with tunstall.open(source, base=base) as file:
            assert file.read() == NEW
    np.testing.assert_equal(load(DELTA, base=base), step(1))
    rows = safe_open(path, "np", base=base).get_slice("b")
    assert np.array_equal(rows[[70, 3]], step(1)["b"][[70, 3]])


def test_arrays_by_position() -> None:
    old, new = step(0)["a"], step(1)["a"]
    blob = tunstall.compress(new, base=old)
    assert len(blob) < new.nbytes / 15
    assert tunstall.decompress(blob, base=old) == new.tobytes()


def test_a_chain() -> None:
    blob = tunstall.compress(NEWER, base=[DELTA, OLD])
    for base in NEW, [DELTA, OLD], (DELTA, OLD), tunstall.Reader(DELTA, base=OLD):
        assert tunstall.decompress(blob, base=base) == NEWER
    with tunstall.Reader(DELTA, base=OLD) as link:
        reader = tunstall.Reader(blob, base=link)
    assert pickle.loads(pickle.dumps(reader))[:] == reader[:] == NEWER
    with pytest.raises(tunstall.Error, match="closed"):
        tunstall.Reader(blob, base=link)
    with pytest.raises(tunstall.Error, match=r"in the base.*takes a list"):
        tunstall.decompress(blob, base=DELTA)


def test_a_bad_base_is_named(tmp_path: Path) -> None:
    class Failing(io.BytesIO):
        def read(self, size: int = -1) -> bytes:
            if self.tell() > 100_000:
                raise TimeoutError("the server is slow")
            return super().read(size)

    damaged = bytearray(OLD)
    damaged[110_000] ^= 1
    for base, error, message in [
        (None, tunstall.Error, r"stored against a base.*\(base=\)"),
        (NEWER, tunstall.Error, "wrong base"),
        (OLD[:-1], tunstall.Error, "cut short"),
        (damaged, tunstall.CorruptError, "the base is damaged"),
        (tunstall.compress(OLD)[:-9], tunstall.CorruptError, "in the base: damaged"),
        (tmp_path / "absent", FileNotFoundError, "absent"),
        (Failing(OLD), TimeoutError, "the server is slow"),
        (7, TypeError, "base is a int"),
    ]:
        with pytest.raises(error, match=message):
            tunstall.decompress(DELTA, base=base)
        with pytest.raises(error, match=message):
            load(DELTA, base=base)
    with pytest.raises(TimeoutError):
        save_file(step(1), tmp_path / "new", base=Failing(OLD))
    with pytest.raises(tunstall.Error, match="no file or model for 'new'"):
        save_file(step(1), tmp_path / "new", base=tmp_path)
    assert not list(tmp_path.iterdir())


def test_no_output_replaces_a_base(tmp_path: Path) -> None:
    (path := tmp_path / "model.safetensors").write_bytes(OLD)
    (link := tmp_path / "link").symlink_to(path)
    with path.open("rb") as opened:
        for base in path, link, tmp_path, opened, [DELTA, path], tunstall.Reader(DELTA, base=link):
            with pytest.raises(tunstall.Error, match="its own base"):
                save_file(step(2), path, base=base)
            with pytest.raises(tunstall.Error, match="its own base"):
                tunstall.open(link, "wb", base=base)
    (packed := tmp_path / "new.tun").write_bytes(DELTA)
    with tunstall.open(packed, base=path) as file:
        for output, base in [
            *((packed, file), (path, file), (path, np.memmap(path, mode="r"))),
            (tmp_path / "next.safetensors", tmp_path),
        ]:
            with pytest.raises(tunstall.Error, match="its own base"):
                save_file(step(2), output, base=base)
    with pytest.raises(tunstall.Error, match="its own base"):
        tunstall.open(memory := io.BytesIO(OLD), "wb", base=memory)
    with path.open("ab") as appending, pytest.raises(tunstall.Error, match="its own base"):
        tunstall.open(appending, "wb", base=path)
    assert path.read_bytes() == OLD
    buffer = bytearray(OLD)
    with pytest.raises(tunstall.Error, match="overlaps the base"):
        tunstall.decompress(DELTA, buffer, base=buffer)
    with pytest.raises(tunstall.Error, match="overlaps the base"):
        tunstall.Reader(DELTA, base=buffer).read_into(0, buffer)
    assert buffer == OLD


@pytest.fixture
def old(tmp_path: Path) -> Path:
    (folder := tmp_path / "old").mkdir()
    save_file(step(0, "ca"), folder / "model-00001-of-00002.safetensors.tun")
    safetensors.numpy.save_file(step(0, "b"), folder / "model-00002-of-00002.safetensors")
    return folder


def test_a_folder_of_shards(tmp_path: Path, old: Path) -> None:
    save_file(step(1), path := tmp_path / "model.safetensors.tun", base=old)
    assert path.stat().st_size < len(NEW) / 15
    np.testing.assert_equal(load_file(tmp_path, base=old), step(1))
    assert tunstall.decompress(path.read_bytes(), base=old) == NEW


def test_a_folder_is_the_same_model_as_a_base_and_when_it_is_loaded(tmp_path: Path) -> None:
    (tmp_path / "model.safetensors").write_bytes(OLD)
    save_file(step(1), packed := tmp_path / "model.safetensors.tun")
    for seconds in 0, 2**32:
        os.utime(packed, (seconds, seconds))
        assert save(step(2), base=tmp_path) == save(step(2), base=save(load_file(tmp_path)))


@pytest.mark.skipif(not COMMAND, reason="TUNSTALL_COMMAND names no command")
def test_the_command_finds_the_same_base(old: Path) -> None:
    command = [COMMAND, "compress", "-", "--base", old]
    written = subprocess.run(command, input=NEW, capture_output=True, check=True).stdout
    assert written == save(step(1), base=old)
