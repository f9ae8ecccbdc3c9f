"""Models that are plain, or in shards with an index."""

import io
import json
import os
import pickle
import sys
from pathlib import Path

import numpy as np
import pytest
import safetensors.numpy

import tunstall
from tunstall.safetensors import load_file, safe_open, save, save_file

ARRAYS = {name: np.arange(at, at + 600.0).reshape(20, 30) for at, name in enumerate("abc")}
PLACES = {"a": "one.safetensors", "b": "two.safetensors", "c": "two.safetensors"}


@pytest.fixture
def index(tmp_path: Path) -> Path:
    """Its first shard is plain, and its second is compressed."""
    safetensors.numpy.save_file({"a": ARRAYS["a"]}, tmp_path / "one.safetensors", {"x": "1"})
    save_file({name: ARRAYS[name] for name in "bc"}, tmp_path / "two.safetensors.tun", {"y": "2"})
    path = tmp_path / "model.safetensors.index.json"
    path.write_text(json.dumps({"metadata": {}, "weight_map": PLACES}))
    return path


def assert_all_there(arrays: dict[str, np.ndarray]) -> None:
    np.testing.assert_equal(arrays, ARRAYS)


def test_a_plain_file_from_every_source(tmp_path: Path) -> None:
    (path := tmp_path / "plain").write_bytes(content := safetensors.numpy.save(ARRAYS))
    for source in path, content, bytearray(content), io.BytesIO(content):
        assert_all_there(load_file(source))
        stored = pickle.loads(pickle.dumps(safe_open(source, "np").get_slice("b")))
        for key in 3, [7, -1, 7], np.s_[2:9, ::7]:
            assert np.array_equal(stored[key], ARRAYS["b"][key])
    opened = safe_open(path, "np")
    os.truncate(path, 1000)
    with pytest.raises(OSError, match="was cut"):
        opened.get_tensor("c")
    with pytest.raises(tunstall.CorruptError, match="tensors end at byte"):
        safe_open(path, "np")


def test_no_length_of_a_header_passes_for_compressed_data() -> None:
    for magic in tunstall.compress(b"short")[:2], tunstall.compress(bytes(99_999))[:2]:
        length = int.from_bytes(magic, "little")
        assert load_file(length.to_bytes(8, "little") + b"{}".ljust(length)) == {}


def test_what_is_neither_is_named_as_such() -> None:
    with pytest.raises(tunstall.CorruptError, match="not a safetensors file either"):
        load_file(b"version https://git-lfs.github.com/spec/v1\n")
    with pytest.raises(tunstall.CorruptError, match="damaged"):
        load_file(save(ARRAYS)[:-9])


def test_an_index_or_its_folder(index: Path) -> None:
    assert_all_there(load_file(index))
    with safe_open(str(index.parent), "np") as opened:
        assert (opened.keys(), opened.metadata()) == (["a", "b", "c"], {"x": "1", "y": "2"})
        assert np.array_equal(opened.get_slice("c")[4], ARRAYS["c"][4])
    packed = index.with_suffix(".json.tun")
    packed.write_bytes(tunstall.compress(index.read_text().encode("utf-8-sig")))
    index.unlink()
    assert_all_there(load_file(packed))
    assert_all_there(load_file(index.parent))


def test_of_a_plain_and_a_compressed_shard_the_later_counts(index: Path) -> None:
    save_file({"a": np.zeros(1)}, packed := index.parent / "one.safetensors.tun")
    for seconds, shape in (0, (20, 30)), (2**32, (1,)):
        os.utime(packed, (seconds, seconds))
        assert load_file(index)["a"].shape == shape


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "not JSON"),
        ("[]", "no weight_map"),
        ({}, "no weight_map"),
        ({"a": 1}, "not a file of its folder"),
        ({"a": "../one.safetensors"}, "not a file of its folder"),
        ({"a": "/one.safetensors"}, "not a file of its folder"),
        (PLACES | {"d": "one.safetensors"}, "'d' is not in 'one.safetensors'"),
        (PLACES | {"c": "two.safetensors.tun"}, "is in both"),
        (PLACES | {"d": "model.safetensors.index.json"}, "index.json': not a tunstall file"),
    ],
)
def test_a_bad_index(index: Path, content: str | dict, message: str) -> None:
    index.write_text(content if isinstance(content, str) else json.dumps({"weight_map": content}))
    with pytest.raises(tunstall.CorruptError, match=message):
        load_file(index)


def test_missing_files_are_named(index: Path) -> None:
    (index.parent / "two.safetensors.tun").unlink()
    with pytest.raises(FileNotFoundError, match=r"lists the shard 'two\.safetensors'"):
        load_file(index)
    index.unlink()
    with pytest.raises(FileNotFoundError, match=r"has no model\.safetensors or"):
        load_file(index.parent)


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_a_tensor_that_is_dropped_frees_its_own_memory_alone() -> None:
    def resident() -> int:
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE")

    sizes = {"a": 5000, "b": (16 << 20) + 1, "c": 9000, "d": 7, "e": 9000}
    loaded = load_file(save({name: np.full(size, 7, "u1") for name, size in sizes.items()}))
    kept, before = [loaded["a"], loaded["c"][1:].view("i1"), loaded["e"]], resident()
    del loaded
    assert before - resident() > 12 << 20
    assert all((array == 7).all() for array in kept)


def test_a_tensor_at_an_odd_offset_is_aligned() -> None:
    header = b'{"a":{"dtype":"F64","shape":[1],"data_offsets":[0,8]}} '
    array = load_file(len(header).to_bytes(8, "little") + header + np.float64(2.5).tobytes())["a"]
    assert (array.flags.aligned, array.tolist()) == (True, [2.5])
