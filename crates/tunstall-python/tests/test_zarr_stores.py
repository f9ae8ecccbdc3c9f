"""Parts of a chunk, from every store that can give the whole of it."""

from collections.abc import Callable
from http.server import HTTPServer
from pathlib import Path

import numpy as np
import pytest
import zarr
from zarr.abc.buffer import Buffer, BufferPrototype
from zarr.abc.store import ByteRequest, RangeByteRequest, Store, SuffixByteRequest
from zarr.storage import MemoryStore, WrapperStore, ZipStore

from tunstall.zarr import TunstallArrayCodec

NOISE = np.random.default_rng(0).integers(0, 20, (2048, 1024), np.uint8)
# A chunk with too few compressed bytes to have two ends, and a chunk that is not stored.
DATA = np.concatenate([NOISE, np.ones_like(NOISE), np.zeros_like(NOISE)])
KEYS = 0, 1000, 2047, np.s_[700:760, 5:9], 3000, 5000
OPTIONS = {"chunks": NOISE.shape, "serializer": TunstallArrayCodec(), "compressors": None}


@pytest.fixture(scope="module")
def held() -> dict[str, Buffer]:
    zarr.create_array(held := {}, data=DATA, **OPTIONS)
    return held


def check_rows(store: Store | str) -> None:
    array = zarr.open_array(store, mode="r", zarr_format=3)
    for key in KEYS:
        assert np.array_equal(array[key], DATA[key])


def refuse(*_: object, **__: object) -> None:
    raise RuntimeError("this store does not do that")


def store_with(
    held: dict[str, Buffer],
    part: Callable[[Buffer, ByteRequest], Buffer | None],
    size: Callable[[Buffer], int] | None = len,
) -> tuple[Store, list[int]]:
    """A store that answers ranges with `part` and sizes with `size`, and the sizes that it sent."""
    sent = []

    class Awkward(WrapperStore):
        async def get(
            self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None
        ) -> Buffer | None:
            value = held.get(key)
            if value is not None and byte_range is not None:
                value = part(value, byte_range)
            sent.append(0 if value is None else len(value))
            return value

        async def own_size(self, key: str) -> int:
            if key not in held:
                raise FileNotFoundError(key)
            return size(held[key])

        getsize = Store.getsize if size is None else own_size

    return Awkward(MemoryStore(held, read_only=True)), sent


def within_the_size(value: Buffer, request: ByteRequest) -> Buffer:
    assert isinstance(request, RangeByteRequest)
    assert 0 <= request.start < request.end <= len(value)
    return value[request.start : request.end]


def cut_to_fit(value: Buffer, request: ByteRequest) -> Buffer:
    if isinstance(request, SuffixByteRequest):
        return value[-request.suffix :]
    return value[request.start : request.end]


def test_only_plain_ranges_within_the_size_are_asked_for(held: dict[str, Buffer]) -> None:
    store, sent = store_with(held, within_the_size)
    check_rows(store)
    assert max(sent) < len(held["c/0/0"]) / 8


@pytest.mark.parametrize(
    "part",
    [
        refuse,
        lambda *_: None,
        lambda value, _: value,
        lambda value, _: value[:0],
        lambda value, request: cut_to_fit(value, request)[:1000],
        lambda value, request: value[: len(cut_to_fit(value, request))],
    ],
    ids=["refused", "missing", "ignored", "empty", "short", "from the start"],
)
def test_whatever_becomes_of_a_range(held: dict[str, Buffer], part: Callable) -> None:
    check_rows(store_with(held, part)[0])


@pytest.mark.parametrize(
    "size",
    [refuse, lambda _: 0, lambda _: None, lambda it: len(it) // 2, lambda it: 2 * len(it)],
    ids=["refused", "zero", "unknown", "too small", "too large"],
)
def test_whatever_becomes_of_the_size(held: dict[str, Buffer], size: Callable) -> None:
    check_rows(store_with(held, cut_to_fit, size)[0])


def test_a_store_that_measures_by_fetching_is_asked_once(held: dict[str, Buffer]) -> None:
    store, sent = store_with(held, cut_to_fit, None)
    array = zarr.open_array(store, mode="r")
    sent.clear()
    assert np.array_equal(array[1000], DATA[1000])
    assert sent == [len(held["c/0/0"])]


def test_a_store_that_is_down_raises_its_own_error(held: dict[str, Buffer]) -> None:
    array = zarr.open_array(store_with(held, refuse)[0], mode="r")
    type(array.store).get = refuse
    with pytest.raises(RuntimeError, match="does not do that"):
        array[1000]


def test_web_servers(held: dict[str, Buffer], awkward_server: HTTPServer) -> None:
    awkward_server.files = {key: value.to_bytes() for key, value in held.items()}
    check_rows(awkward_server.url)
    if awkward_server.habits <= {"nothing past the end", "no suffixes"}:
        assert max(awkward_server.sent) < len(held["c/0/0"]) / 8


def test_a_zip_file(tmp_path: Path) -> None:
    with ZipStore(tmp_path / "array.zip", mode="w") as store:
        zarr.create_array(store, data=DATA, **OPTIONS)
    with ZipStore(tmp_path / "array.zip") as store:
        check_rows(store)


def test_icechunk() -> None:
    icechunk = pytest.importorskip("icechunk")
    repository = icechunk.Repository.create(icechunk.in_memory_storage())
    session = repository.writable_session("main")
    zarr.create_array(session.store, data=DATA, **OPTIONS)
    session.commit("an array")
    check_rows(repository.readonly_session("main").store)
