"""The array-to-bytes codec for Zarr 3."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import zarr
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, integer_array_indices
from zarr.abc.buffer import Buffer, BufferPrototype
from zarr.abc.store import ByteRequest
from zarr.codecs import Crc32cCodec, TransposeCodec
from zarr.testing import strategies as zarr_strategies

import tunstall
from tunstall.numcodecs import Tunstall
from tunstall.zarr import TunstallArrayCodec, TunstallCodec

DATA = np.random.default_rng(0).poisson(5, (400, 300)).astype("i4")
ALONE = {"serializer": TunstallArrayCodec("fast"), "compressors": None}


def test_the_metadata_and_a_chunk(tmp_path: Path) -> None:
    options = {"serializer": {"name": "tunstall_array"}, "compressors": None}
    array = zarr.create_array(tmp_path, data=DATA.astype(">i4"), chunks=DATA.shape, **options)
    codecs = json.loads((tmp_path / "zarr.json").read_text())["codecs"]
    assert codecs == [{"name": "tunstall_array", "configuration": {"mode": "balanced"}}]
    assert (tmp_path / "c/0/0").read_bytes() == tunstall.compress(DATA.astype("<i4"))
    assert pickle.loads(pickle.dumps(array.serializer)) == TunstallArrayCodec()
    program = "import sys, zarr; print(zarr.open_array(sys.argv[1])[7].sum())"
    output = subprocess.check_output([sys.executable, "-c", program, tmp_path], timeout=120)
    assert int(output) == DATA[7].sum()


@pytest.mark.parametrize(
    "layout",
    [
        {},
        {"shards": (256, 128)},
        {"config": {"order": "F"}},
        {"filters": TransposeCodec(order=(1, 0)), "compressors": Crc32cCodec()},
    ],
)
@pytest.mark.parametrize("dtype", ["<i2", ">i2", ">f8", "<c8", "u1", "?"])
def test_every_kind_of_selection(dtype: str, layout: dict) -> None:
    written = zarr.create_array(
        store := {}, shape=DATA.shape, dtype=dtype, chunks=(128, 64), fill_value=1, **ALONE | layout
    )
    expected = np.ones(DATA.shape, dtype)
    written[:200, 30:] = expected[:200, 30:] = DATA[:200, 30:].astype(dtype)
    written[100:140, 7] = expected[100:140, 7] = 0
    rows, columns, s = [399, 3, 150, 3], [40, 299, 0, 41], np.s_
    for array in written, zarr.open_array(store):
        for key in s[:], s[7], s[:, 99], s[5, 31], s[190:390:7, 20:90], s[300:, :9], s[9:9]:
            assert np.array_equal(array[key], expected[key])
        assert np.array_equal(array.oindex[rows, 40:90], expected[rows, 40:90])
        assert np.array_equal(array.vindex[rows, columns], expected[rows, columns])
        assert np.array_equal(array.vindex[DATA > 14], expected[DATA > 14])
        assert np.array_equal(array.oindex[rows, columns], expected[np.ix_(rows, columns)])
        assert np.array_equal(array.oindex[rows, 41], expected[rows, 41])
        height, width = array.shards or array.chunks
        assert np.array_equal(array.blocks[0, 1], expected[:height, width : 2 * width])


@pytest.mark.parametrize("layout", [{}, {"shards": (8,)}])
@pytest.mark.parametrize("dtype", ["<f4", ">f4"])
@pytest.mark.parametrize("fill", [np.nan, -0.0, 7.0])
def test_fill_values_keep_their_bits_and_take_no_room(
    fill: float, dtype: str, layout: dict
) -> None:
    array = zarr.create_array(
        store := {}, shape=22, dtype=dtype, chunks=(4,), fill_value=fill, **ALONE | layout
    )
    expected = np.full(22, fill, dtype)
    array[1:3] = expected[1:3] = 0.0
    array[8:16] = fill
    assert sorted(store) == ["c/0", "zarr.json"]
    for key in np.s_[:], np.s_[2:6], np.s_[19:]:
        assert array[key].tobytes() == expected[key].tobytes()


@pytest.mark.filterwarnings("ignore::zarr.errors.UnstableSpecificationWarning")
@settings(
    max_examples=60,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
@given(st.data())
def test_zarrs_own_arrays_and_indices(data: st.DataObject) -> None:
    expected = data.draw(zarr_strategies.numpy_arrays(shapes=array_shapes(max_dims=3, max_side=6)))
    shape = expected.shape
    chunks = data.draw(zarr_strategies.chunk_shapes(shape=shape))
    shards = data.draw(st.none() | zarr_strategies.shard_shapes(shape=shape, chunk_shape=chunks))
    array = zarr.create_array({}, data=expected, chunks=chunks, shards=shards, **ALONE)
    key = data.draw(zarr_strategies.basic_indices(shape=shape))
    np.testing.assert_array_equal(array[key], expected[key])
    zarr_key, key = data.draw(zarr_strategies.orthogonal_indices(shape=shape))
    np.testing.assert_array_equal(array.oindex[zarr_key], expected[key])
    key = data.draw(integer_array_indices(shape, result_shape=array_shapes(max_dims=2)))
    np.testing.assert_array_equal(array.vindex[key], expected[key])


@pytest.mark.filterwarnings("ignore::zarr.errors.UnstableSpecificationWarning")
@pytest.mark.parametrize(
    "data", [np.array(2.5), np.array([(1, 2.5), (3, 4.5)], [("a", ">i2"), ("b", "<f4")])]
)
def test_scalars_and_records(data: np.ndarray) -> None:
    array = zarr.create_array({}, data=data, **ALONE)
    assert np.array_equal(array[...], data)
    assert array[(1,) * data.ndim] == data[(1,) * data.ndim]


@pytest.mark.parametrize("layout", [{}, {"shards": (2048, 1024)}])
def test_a_row_does_not_decode_its_whole_chunk(tmp_path: Path, layout: dict) -> None:
    data = np.random.default_rng(0).integers(0, 20, (2048, 1024), np.uint8)
    array = zarr.create_array(tmp_path, data=data, chunks=data.shape, **ALONE | layout)
    chunk = bytearray((tmp_path / "c/0/0").read_bytes())
    chunk[len(chunk) // 2] ^= 1
    (tmp_path / "c/0/0").write_bytes(chunk)
    assert np.array_equal(array[3], data[3])
    with pytest.raises(tunstall.CorruptError):
        array[:]


@pytest.mark.parametrize("key", [np.s_[:], 0])
@pytest.mark.parametrize("length", [19, 21])
def test_a_chunk_of_the_wrong_length_is_refused(tmp_path: Path, length: int, key: object) -> None:
    array = zarr.create_array(tmp_path, data=np.ones(20, "u1"), chunks=(20,), **ALONE)
    (tmp_path / "c/0").write_bytes(tunstall.compress(bytes(length)))
    with pytest.raises(tunstall.CorruptError, match=f"holds {length} bytes"):
        array[key]


def test_what_it_cannot_do_fails_before_any_chunk_is_written() -> None:
    with pytest.raises(tunstall.Error, match="unknown mode"):
        TunstallArrayCodec("tiny")
    with pytest.raises(tunstall.Error, match="takes only mode"):
        TunstallArrayCodec.from_dict({"name": "tunstall_array", "configuration": {"level": 3}})
    for layout in {}, {"shards": (4,)}:
        with pytest.raises(tunstall.Error, match="vary in length"):
            zarr.create_array({}, shape=4, chunks=(2,), dtype=str, **ALONE | layout)


class CountingStore(zarr.storage.WrapperStore):
    fetched = 0

    async def get(
        self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None
    ) -> Buffer | None:
        value = await super().get(key, prototype, byte_range)
        CountingStore.fetched += 0 if value is None else len(value)
        return value

    async def getsize(self, key: str) -> int:
        return await self._store.getsize(key)


def test_rows_of_a_large_chunk_are_fetched_alone() -> None:
    data = np.random.default_rng(3).normal(size=(2000, 1000)).astype("f2")
    held: dict[str, Buffer] = {}
    array = zarr.create_array(
        CountingStore(zarr.storage.MemoryStore(held)),
        shape=(4000, 1000),
        chunks=data.shape,
        dtype=data.dtype,
        serializer=TunstallArrayCodec(),
        compressors=None,
        fill_value=7,
    )
    array[:2000] = data
    for key in 0, 1234, 1999, np.s_[700:760, 5:9], np.s_[300:390:7]:
        CountingStore.fetched = 0
        assert np.array_equal(array[key], data[key])
        assert 0 < CountingStore.fetched < data.nbytes / 10
    assert (array[3000] == 7).all()

    damaged = np.frombuffer(held["c/0/0"].to_bytes(), "u1").copy()
    damaged[len(damaged) // 4 : 3 * len(damaged) // 4] = 0
    held["c/0/0"] = type(held["c/0/0"]).from_bytes(damaged.tobytes())
    assert np.array_equal(array[5], data[5])
    with pytest.raises(tunstall.CorruptError):
        array[1000]


def test_every_codec_gains_from_the_rows_of_a_chunk() -> None:
    random = np.random.default_rng(1)
    data = (random.integers(0, 60000, 700) + random.integers(0, 4, (30, 700))).astype("u2")
    for setup in (
        {"serializer": TunstallArrayCodec(), "compressors": None},
        {"compressors": TunstallCodec()},
        {"compressors": Tunstall(), "zarr_format": 2},
    ):
        array = zarr.create_array({}, data=data, chunks=data.shape, **setup)
        assert np.array_equal(array[:], data)
        assert array.nbytes_stored() < 0.4 * data.nbytes


def test_a_zarr_that_misplaces_parts_is_refused(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(zarr, "__version__", "3.1.5")
    with pytest.raises(tunstall.Error, match=r"upgrade from 3\.1\.5"):
        TunstallArrayCodec()
