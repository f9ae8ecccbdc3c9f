"""PyTorch's tensors and keys, with PyTorch and `safetensors.torch` as the references."""

import inspect
import math
import pickle
import random
import warnings
from pathlib import Path

import numpy as np
import pytest

import tunstall
from tunstall.safetensors import load_file, safe_open

torch = pytest.importorskip("torch")
theirs = pytest.importorskip("safetensors.torch")
ours = pytest.importorskip("tunstall.torch")

NAMES = """bool uint8 int8 uint16 int16 uint32 int32 uint64 int64 float16 bfloat16 float32 float64
complex64 float8_e4m3fn float8_e4m3fnuz float8_e5m2 float8_e5m2fnuz float8_e8m0fnu
float4_e2m1fn_x2"""
DTYPES = [getattr(torch, name) for name in NAMES.split() if hasattr(torch, name)]


def weights(*shape: int, dtype: torch.dtype = torch.bfloat16) -> torch.Tensor:
    return torch.randn(shape, generator=torch.Generator().manual_seed(0)).to(dtype)


def bytes_of(tensor: torch.Tensor) -> bytes:
    return tensor.detach().contiguous().reshape(-1).view(torch.uint8).numpy().tobytes()


def essence(tensors: dict[str, torch.Tensor]) -> dict:
    return {name: (it.dtype, it.shape, bytes_of(it)) for name, it in tensors.items()}


@pytest.mark.parametrize("name", ours.__all__)
def test_the_signatures_start_as_those_of_safetensors(name: str) -> None:
    found, expected = (
        [(it.name, it.kind, it.default) for it in inspect.signature(call).parameters.values()]
        for call in (getattr(ours, name), getattr(theirs, name))
    )
    assert found[: len(expected)] == expected


def test_every_type_is_saved_as_safetensors_does(tmp_path: Path) -> None:
    tensors = {"scalar": torch.tensor(1.5), "empty": torch.empty(0, 3)}
    for dtype in DTYPES:
        tensors[str(dtype)] = torch.randint(2, (3, 16), dtype=torch.uint8).view(dtype)
    ours.save_file(tensors, path := tmp_path / "model.tun", {"format": "pt"})
    assert tunstall.Reader(path)[:] == theirs.save(tensors, {"format": "pt"})
    assert ours.save(tensors, {"format": "pt"}) == path.read_bytes()
    theirs.save_file(tensors, plain := tmp_path / "plain")
    for loaded in (
        *(ours.load_file(path), ours.load_file(plain, "cpu"), ours.load(path.read_bytes())),
        *(
            ours.load(plain.read_bytes()),
            load_file(path, "cpu"),
            load_file(path, torch.device("cpu")),
        ),
    ):
        assert essence(loaded) == essence(tensors)
    # Each has a storage of its own, so `safetensors` does not take them for tied.
    assert theirs.save(ours.load_file(path)) == theirs.save(tensors)


def test_tensors_that_safetensors_refuses_are_saved_by_their_values() -> None:
    large, complex_ = weights(2100, 2100), weights(4, dtype=torch.complex64) * 1j
    tensors = {
        "parameter": torch.nn.Parameter(large),
        "tied": large,
        "transposed": large.T,
        "expanded": weights(5).expand(3, 5),
        "conjugate": complex_.conj(),
    }
    expected = {name: it.resolve_conj().contiguous().clone() for name, it in tensors.items()}
    assert tunstall.decompress(ours.save(tensors, mode="fast")) == theirs.save(expected)


def test_what_has_no_plain_values_is_refused(tmp_path: Path) -> None:
    for tensor, message in [
        (torch.eye(3).to_sparse(), "'t' is sparse"),
        (torch.empty(3, device="meta"), "'t' is on the meta device"),
        (torch.zeros(3, dtype=torch.complex128), "complex128, which safetensors lacks"),
        ({"step": torch.tensor(1)}, "'t' is a dict"),
    ]:
        with pytest.raises(tunstall.Error, match=message):
            ours.save_file({"t": tensor}, tmp_path / "model")
    assert not list(tmp_path.iterdir())
    with pytest.raises(tunstall.Error, match="the device is 'gpu'"):
        ours.load_file(ours.save({}), "gpu")


def test_a_base(tmp_path: Path) -> None:
    old, new = weights(300, 200), weights(300, 200)
    new[7] += 1
    theirs.save_file({"t": old}, base := tmp_path / "old")
    ours.save_file({"t": new}, path := tmp_path / "new", base=base)
    assert path.stat().st_size < new.nbytes / 20
    assert torch.equal(ours.load_file(path, base=base)["t"], new)
    assert torch.equal(ours.load(ours.save({"t": new}, base=base), base=base)["t"], new)
    tunstall.decompress(tunstall.compress(new, base=old), out := torch.empty_like(old), base=old)
    assert torch.equal(out, new)


def test_another_device() -> None:
    loaded = ours.load_file(ours.save({"t": weights(3, 4)}), "meta")["t"]
    assert (loaded.device.type, loaded.shape, loaded.dtype) == ("meta", (3, 4), torch.bfloat16)


@pytest.mark.parametrize("dtype", [torch.bfloat16, torch.float32, torch.float8_e4m3fn])
def test_compressing_and_filling_tensors(dtype: torch.dtype) -> None:
    tensor = weights(300, 200, dtype=dtype)
    array = load_file(ours.save({"t": tensor}))["t"]
    blob = tunstall.compress(tensor)
    assert blob == tunstall.compress(torch.nn.Parameter(tensor)) == tunstall.compress(array)
    assert tunstall.decompress(tunstall.compress(tensor.T)) == bytes_of(tensor.T)
    empty = torch.zeros(300, 200, dtype=dtype)
    for out in empty.clone(), torch.nn.Parameter(empty.clone()), empty.view(200, 300).T:
        assert tunstall.decompress(blob, out=out) == tensor.nbytes
        assert bytes_of(out) == bytes_of(tensor)
    with pytest.raises(TypeError, match="no memory to write to"):
        tunstall.decompress(blob, out=empty.to("meta"))


def random_item(rng: random.Random, length: int) -> object:
    def index() -> int:
        return rng.randint(-length, length - 1)

    mask = torch.tensor([rng.random() < 0.5 for _ in range(length)])
    return rng.choice(
        [
            *(index(), index(), torch.tensor(index()), np.int16(index())),
            *(slice(None), slice(None), slice(index(), None, rng.choice([1, 2, 5]))),
            *([index(), index()], [index()], [], torch.tensor([[index()], [index()]])),
            *(np.array([index(), index()]), torch.tensor([index()], dtype=torch.int32)),
            *(mask, mask.to(torch.uint8), mask.to(torch.uint8).numpy(), mask.tolist()),
        ]
    )


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("shape", [(9,), (5, 300), (3, 4, 5), (3, 2, 4, 90)])
def test_a_slice_gives_what_pytorch_gives(shape: tuple[int, ...]) -> None:
    tensor, rng = torch.arange(math.prod(shape)).reshape(shape), random.Random(0)
    stored = safe_open(ours.save({"t": tensor}), "pt").get_slice("t")
    compared = 0
    for _ in range(1500):
        items = [random_item(rng, length) for length in shape]
        first, last = sorted(rng.randint(0, len(shape)) for _ in range(2))
        items[first:last] = rng.choice([items[first:last], items[first:last], [...]])
        if rng.random() < 0.2:
            items.insert(rng.randint(0, len(items)), rng.choice([None, True]))
        key = items[0] if rng.random() < 0.1 else tuple(items)
        try:
            expected = tensor[key]
        except IndexError:
            with pytest.raises(IndexError):
                stored[key]
            continue
        assert torch.equal(stored[key], expected), key
        compared += 1
    assert compared > 700


def test_keys_on_which_the_libraries_differ() -> None:
    tensor = torch.arange(60).reshape(3, 4, 5)
    stored = safe_open(ours.save({"t": tensor}), "pt").get_slice("t")
    assert stored[0, :, [0, 1, 2]].shape == (4, 3)
    with warnings.catch_warnings(action="ignore"):
        for key in [[0, 1], [2, 3]], (tensor[..., 0] > 20).to(torch.uint8), torch.tensor(True):
            assert torch.equal(stored[key], tensor[key])
    assert torch.equal(stored[::-1], tensor.flip(0))


def test_workers_that_are_spawned_read_rows(tmp_path: Path) -> None:
    table = weights(50, 8)
    ours.save_file({"table": table}, path := tmp_path / "table.tun")
    opened = safe_open(path, "pt")
    assert torch.equal(pickle.loads(pickle.dumps(opened)).get_tensor("table"), table)
    loader = torch.utils.data.DataLoader(
        opened.get_slice("table"),
        batch_size=None,
        sampler=[[7, 3], [49]],
        num_workers=1,
        multiprocessing_context="spawn",
    )
    assert torch.equal(torch.cat(list(loader)), table[[7, 3, 49]])


def test_torch_save_into_a_compressed_file(tmp_path: Path) -> None:
    state = {"step": 7, "model": {"weight": weights(300, 200)}}
    with tunstall.open(path := tmp_path / "state.pt.tun", "wb") as file:
        torch.save(state, file)
    with tunstall.open(path) as file:
        loaded = torch.load(file)
    assert (loaded["step"], essence(loaded["model"])) == (7, essence(state["model"]))
