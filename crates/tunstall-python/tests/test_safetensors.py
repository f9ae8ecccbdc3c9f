"""Compressed models, with the `safetensors` package as the reference."""

import io
import json
import sys
from collections.abc import Callable
from pathlib import Path

import ml_dtypes
import numpy as np
import pytest
import safetensors
import safetensors.numpy

import tunstall
from tunstall.safetensors import SafetensorError, load_file, safe_open

FP8 = ["float8_e4m3fn", "float8_e4m3fnuz", "float8_e5m2", "float8_e5m2fnuz", "float8_e8m0fnu"]
INTEGERS = [f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)]
DTYPES = ["bool", *INTEGERS, "float16", "bfloat16", "float32", "float64", "complex64", *FP8]
SHAPES = {"matrix": (50, 130), "cube": (3, 4, 5), "scalar": (), "empty": (0, 3), "é": (1,)}
KEYS = [np.s_[7:40, 3:90], 2, -1, (1, 2), np.s_[::3], np.s_[..., 1], np.s_[2:2], np.s_[:, ::8], ...]


def write_model(directory: Path, dtype: str) -> tuple[Path, Path]:
    """The plain file and the compressed one. Elements take every bit pattern, NaNs included."""
    rng, size = np.random.default_rng(0), np.dtype(dtype).itemsize
    tensors = {
        name: rng.integers(0, 2 if dtype == "bool" else 256, (*shape, size), np.uint8)
        .view(dtype)
        .reshape(shape)
        for name, shape in SHAPES.items()
    }
    plain, compressed = directory / "model.safetensors", directory / "model.safetensors.tun"
    safetensors.numpy.save_file(tensors, plain, metadata={"format": "np", "note": "données"})
    compressed.write_bytes(tunstall.compress(plain.read_bytes()))
    return plain, compressed


def essence(tensor: object) -> tuple:
    if isinstance(tensor, np.ndarray):
        return tensor.dtype, tensor.shape, tensor.flags.writeable, tensor.tobytes()
    flat = tensor.reshape(-1).clone(memory_format=sys.modules["torch"].contiguous_format)
    return tensor.dtype, tensor.shape, flat.view(sys.modules["torch"].uint8).tolist()


@pytest.mark.parametrize("framework", ["numpy", "pt"])
@pytest.mark.parametrize("dtype", DTYPES)
def test_it_matches_the_reference(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch, dtype: str, framework: str
) -> None:
    if framework == "pt":
        pytest.importorskip("torch")
    # The reference looks for these in NumPy itself.
    for name in FP8:
        monkeypatch.setattr(np, name, getattr(ml_dtypes, name), raising=False)
    plain, compressed = write_model(tmp_path, dtype)
    with (
        safetensors.safe_open(plain, framework) as theirs,
        safe_open(compressed, framework) as ours,
    ):
        assert ours.keys() == theirs.keys()
        assert ours.offset_keys() == theirs.offset_keys()
        assert ours.metadata() == theirs.metadata()
        loaded = load_file(compressed, framework)
        assert list(loaded) == theirs.offset_keys()
        for name in SHAPES:
            expected = essence(theirs.get_tensor(name))
            assert essence(ours.get_tensor(name)) == essence(loaded[name]) == expected
            assert essence(ours.get_slice(name)[()]) == expected
            assert ours.get_slice(name).get_shape() == theirs.get_slice(name).get_shape()
            assert ours.get_slice(name).get_dtype() == theirs.get_slice(name).get_dtype()
        for key in KEYS:
            found, expected = ours.get_slice("matrix")[key], theirs.get_slice("matrix")[key]
            assert essence(found) == essence(expected)


def model(header: object, data: bytes = b"") -> bytes:
    text = header if isinstance(header, bytes) else json.dumps(header).encode()
    return len(text).to_bytes(8, "little") + text + data


def tensor(shape: object = (1,), offsets: object = (0, 1), dtype: object = "U8") -> dict:
    return {"dtype": dtype, "shape": shape, "data_offsets": offsets}


def test_packed_types(tmp_path: Path) -> None:
    header = {"four": tensor([2, 4], [0, 4], "F4"), "six": tensor([4], [4, 7], "F6_E2M3")}
    (tmp_path / "plain").write_bytes(content := model(header, b"1234567"))
    ours = safe_open(tunstall.compress(content), "numpy")
    assert ours.get_slice("four").get_shape() == [2, 4]
    for name in header:
        with pytest.raises(SafetensorError, match="no packed type"):
            ours.get_tensor(name)
    pytest.importorskip("torch")
    found = safe_open(tunstall.compress(content), "pt").get_tensor("four")
    expected = safetensors.safe_open(tmp_path / "plain", "pt").get_tensor("four")
    assert essence(found) == essence(expected)


PAIRS = np.arange(48, dtype=np.uint8).reshape(2, 3, 8) * 5


@pytest.fixture
def packed() -> Callable[[object], np.ndarray]:
    """Indexes F4 values of shape 2 x 3 x 16."""
    torch = pytest.importorskip("torch")
    blob = tunstall.compress(model({"t": tensor([2, 3, 16], [0, 48], "F4")}, PAIRS.tobytes()))
    values = safe_open(blob, "pt").get_slice("t")
    return lambda key: values[key].view(torch.uint8).numpy()


def test_indices_of_f4_count_values(packed: Callable[[object], np.ndarray]) -> None:
    def values_in(pairs: np.ndarray) -> np.ndarray:
        both = np.stack([pairs & 15, pairs >> 4], axis=-1)
        return both.reshape(*pairs.shape[:-1], 2 * pairs.shape[-1])

    s, mask = np.s_, np.array([[True, False, True]] * 2)
    for key in (
        *(..., 1, s[:, :, :8], s[..., 4:10], s[0, 1, -4:], s[..., 2:99], s[[1, 0], ::2, 6:]),
        *(s[None, 0], s[:, None], s[1, ..., :2], s[mask], s[mask, 2:4], s[0, 0, :2, ...]),
    ):
        assert np.array_equal(values_in(packed(key)), values_in(PAIRS)[key]), key


@pytest.mark.parametrize(
    "last", [3, 4, np.s_[1:9], np.s_[:7], np.s_[::2], np.s_[::-1], [0, 1], None, np.ones(16, bool)]
)
def test_an_index_that_splits_pairs_of_f4_is_refused(
    packed: Callable[[object], np.ndarray], last: object
) -> None:
    with pytest.raises(SafetensorError, match="held in pairs"):
        packed((..., last))


def test_a_slice_fetches_little_of_the_file() -> None:
    class Counting(io.BytesIO):
        fetched = 0

        def read(self, size: int = -1) -> bytes:
            self.fetched += size
            return super().read(size)

    table = np.random.default_rng(0).integers(0, 50, (8000, 1024), np.uint8)
    blob = tunstall.compress(safetensors.numpy.save({"table": table}))
    file = Counting(blob)
    rows = safe_open(file, "np").get_slice("table")
    assert np.array_equal(rows[[7000, 31, 7000]], table[[7000, 31, 7000]])
    assert file.fetched < len(blob) / 8


HOSTILE = {
    "nothing": b"",
    "a length alone": (2**64 - 1).to_bytes(8, "little"),
    "no header": model(b""),
    "not UTF-8": model(b'{"\xff": 1}'),
    "deep": model(b"[" * 100_000),
    "a long number": model(b"9" * 100_000),
    "a list": model([]),
    "metadata of numbers": model({"__metadata__": {"a": 1}}),
    "metadata as a list": model({"__metadata__": []}),
    "a tensor as text": model({"a": "b"}),
    "no fields": model({"a": {}}),
    "an unknown dtype": model({"a": tensor(dtype="O")}, b"1"),
    "a list as dtype": model({"a": tensor(dtype=[])}, b"1"),
    "a negative shape": model({"a": tensor([-1, -1])}, b"1"),
    "a shape of truths": model({"a": tensor([True])}, b"1"),
    "a shape of floats": model({"a": tensor([1.0])}, b"1"),
    "a shape that wraps": model({"a": tensor([2**32, 2**32], [0, 0])}),
    "a length of 100 bits": model({"a": tensor([0, 10**30], [0, 0])}),
    "a huge tensor": model({"a": tensor([2**60], [0, 2**60])}),
    "one offset": model({"a": tensor(offsets=[1])}, b"1"),
    "backward offsets": model({"a": tensor(offsets=[1, 0])}, b"1"),
    "offsets into the header": model({"a": tensor(offsets=[-1, 0])}),
    "the wrong length": model({"a": tensor([2])}, b"1"),
    "half a byte": model({"a": tensor(dtype="F4")}, b"1"),
    "an overlap": model({"a": tensor(), "b": tensor()}, b"1"),
    "a hole": model({"a": tensor(offsets=[1, 2])}, b"12"),
    "bytes missing": model({"a": tensor()}),
    "bytes left over": model({"a": tensor()}, b"12"),
}


@pytest.mark.parametrize("case", HOSTILE)
def test_a_header_that_the_reference_refuses_is_corrupt(case: str) -> None:
    with pytest.raises(safetensors.SafetensorError):
        safetensors.deserialize(HOSTILE[case])
    with pytest.raises(tunstall.CorruptError, match="not a safetensors file"):
        safe_open(tunstall.compress(HOSTILE[case]), "numpy")


@pytest.mark.parametrize("shape", [[1] * 65, [0] * 99, [0, 2**62, 4], [0, 2**64 - 1]])
def test_a_shape_that_no_array_can_have_fails_alone(shape: list[int]) -> None:
    size = min(shape)
    header = {"sound": tensor(), "odd": tensor(shape, [1, 1 + size])}
    content = model(header, b"7" * (1 + size))
    assert len(safetensors.deserialize(content)) == 2
    opened = safe_open(tunstall.compress(content), "numpy")
    assert opened.get_tensor("sound").tobytes() == b"7"
    assert opened.get_slice("odd").get_shape() == shape
    for key in ..., 0:
        with pytest.raises(SafetensorError, match="NumPy has no array of the shape"):
            opened.get_slice("odd")[key]


@pytest.mark.skipif(np.__version__ < "2", reason="NumPy 1 has 32 dimensions")
def test_33_dimensions() -> None:
    array = np.arange(6, dtype=np.uint8).reshape([2, *[1] * 31, 3])
    opened = safe_open(tunstall.compress(safetensors.numpy.save({"deep": array})), "numpy")
    for key in ..., 1, np.s_[..., 1:], [1, 0]:
        assert np.array_equal(opened.get_slice("deep")[key], array[key])


def test_misuse(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    _, compressed = write_model(tmp_path, "bfloat16")
    with pytest.raises(SafetensorError, match="'numpy' or 'pt'"):
        safe_open(compressed, "flax")
    with pytest.raises(SafetensorError, match="no device"):
        safe_open(compressed, "numpy", "cuda")
    with safe_open(str(compressed), "numpy") as opened:
        with pytest.raises(SafetensorError, match="does not contain tensor 'absent'"):
            opened.get_tensor("absent")
        with pytest.raises(SafetensorError, match=r"out of bounds.*\(50, 130\)"):
            opened.get_slice("matrix")[50]
        monkeypatch.setitem(sys.modules, "ml_dtypes", None)
        with pytest.raises(ImportError, match="pip install"):
            opened.get_tensor("matrix")
    with pytest.raises(SafetensorError, match="closed"):
        opened.keys()
