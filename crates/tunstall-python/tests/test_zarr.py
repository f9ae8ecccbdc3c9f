"""The codecs for `numcodecs` and Zarr."""

import dataclasses
import json
import pickle
import subprocess
import sys
from pathlib import Path

import numcodecs
import numpy as np
import pytest
import zarr

import tunstall
from tunstall.numcodecs import Tunstall
from tunstall.zarr import TunstallCodec

DATA = np.random.default_rng(0).poisson(5, (400, 300)).astype("i4")
CODECS = {2: Tunstall(mode="fast"), 3: TunstallCodec(mode="fast")}


def test_the_numcodecs_configuration() -> None:
    codec = Tunstall("small", element_size=np.int64(2))
    config = json.loads(json.dumps(codec.get_config()))
    assert config == {"id": "tunstall", "mode": "small", "element_size": 2}
    assert numcodecs.get_codec(config) == pickle.loads(pickle.dumps(codec)) == codec != Tunstall()
    assert repr(codec) == "Tunstall(element_size=2, mode='small')"


@pytest.mark.parametrize("chunk", [DATA, np.asfortranarray(DATA), DATA.astype("M8[s]"), DATA[:0]])
def test_numcodecs_keeps_the_order_of_memory(chunk: np.ndarray) -> None:
    codec = Tunstall()
    encoded = codec.encode(chunk)
    assert codec.decode(encoded) == chunk.tobytes(order="A")
    out = np.empty_like(chunk)
    assert codec.decode(bytearray(encoded), out=out) is out
    assert np.array_equal(out, chunk)
    with pytest.raises(ValueError, match="chunk's size"):
        codec.decode(encoded, out=bytearray(chunk.nbytes + 1))


@pytest.mark.parametrize("codec", [Tunstall, TunstallCodec])
def test_bad_options_fail_before_any_chunk_is_written(codec: type) -> None:
    with pytest.raises(ValueError, match="unknown mode"):
        codec(mode="tiny")
    with pytest.raises(ValueError, match="1 to 64"):
        codec(element_size=0)


def test_the_zarr_3_metadata(tmp_path: Path) -> None:
    zarr.create_array(tmp_path, data=DATA, chunks=DATA.shape, compressors={"name": "tunstall"})
    entry = json.loads((tmp_path / "zarr.json").read_text())["codecs"][-1]
    assert entry == {"name": "tunstall", "configuration": {"mode": "balanced", "element_size": 4}}
    assert (tmp_path / "c/0/0").read_bytes() == tunstall.compress(DATA)
    with pytest.raises(ValueError, match="only mode and element_size"):
        TunstallCodec.from_dict({"name": "tunstall", "configuration": {"level": 3}})


def test_null_stands_for_the_default() -> None:
    nulls = {"mode": None, "element_size": None}
    for configuration in None, {}, nulls:
        entry = {"name": "tunstall", "configuration": configuration}
        assert TunstallCodec.from_dict(entry) == TunstallCodec()
        array = zarr.create_array({}, data=DATA, compressors=entry)
        assert array.compressors == (TunstallCodec(element_size=4),)
    assert numcodecs.get_codec({"id": "tunstall"} | nulls) == Tunstall()


@pytest.mark.parametrize(
    "configuration", [3, "fast", ["mode"], {"level": 3}, {"mode": 3}, {"element_size": "4"}]
)
def test_wrong_metadata_is_an_error_that_names_the_settings(configuration: object) -> None:
    with pytest.raises(tunstall.Error, match=r"mode.*element_size"):
        TunstallCodec.from_dict({"name": "tunstall", "configuration": configuration})
    with pytest.raises(tunstall.Error, match=r"mode.*element_size"):
        Tunstall.from_config(configuration)


@pytest.mark.parametrize("layout", [{}, {"shards": DATA.shape}])
@pytest.mark.parametrize(("dtype", "chosen"), [("u1", None), ("f8", None), ("u1", 2), ("f8", 1)])
def test_only_a_chosen_element_size_survives_reuse(
    dtype: str, chosen: int | None, layout: dict
) -> None:
    def stored(dtype: str, compressors: object) -> tuple[zarr.Array, bytes]:
        store = {}
        array = zarr.create_array(
            store, data=DATA.astype(dtype), chunks=DATA.shape, compressors=compressors, **layout
        )
        return array, store["c/0/0"].to_bytes()

    first, _ = stored(dtype, TunstallCodec(element_size=chosen))
    _, expected = stored("f4", TunstallCodec(element_size=chosen))
    for compressors in (
        first.compressors,
        zarr.open_array(first.store).compressors,
        pickle.loads(pickle.dumps(first.compressors)),
        dataclasses.replace(first.compressors[0], mode="balanced"),
        stored("u2", first.compressors)[0].compressors,
        stored("u1", zarr.open_array(first.store).compressors)[0].compressors,
    ):
        assert stored("f4", compressors)[1] == expected


def test_a_chosen_element_size_is_kept_even_if_it_is_the_dtypes_own() -> None:
    first = zarr.create_array({}, shape=9, dtype="u1", compressors=TunstallCodec(element_size=1))
    second = zarr.create_array({}, shape=9, dtype="f4", compressors=first.compressors)
    assert second.compressors[0].element_size == 1


@pytest.mark.parametrize(
    ("version", "dtype", "options"),
    [
        (2, ">f8", {}),
        (2, "i2", {"order": "F"}),
        (3, "f4", {}),
        (3, "c16", {}),
        (3, "u2", {"shards": (256, 256)}),
        pytest.param(3, "T", {}, marks=pytest.mark.skipif(np.__version__ < "2", reason="NumPy 1")),
    ],
)
def test_arrays_round_trip(tmp_path: Path, version: int, dtype: str, options: dict) -> None:
    data = DATA.astype(dtype)
    array = zarr.create_array(
        tmp_path,
        shape=data.shape,
        dtype=data.dtype,
        chunks=(128, 64),
        zarr_format=version,
        compressors=CODECS[version],
        **options,
    )
    array[:] = data
    data[100:140, 7] = array[100:140, 7] = data[0, 0]
    assert np.array_equal(zarr.open_array(tmp_path)[:], data)
    assert array.nbytes_stored() < data.nbytes / 2


@pytest.mark.parametrize("version", CODECS)
def test_entry_points_find_the_codec_with_no_import(tmp_path: Path, version: int) -> None:
    zarr.create_array(tmp_path, data=DATA, zarr_format=version, compressors=CODECS[version])
    program = "import sys, zarr; print(zarr.open_array(sys.argv[1])[:].sum())"
    output = subprocess.check_output([sys.executable, "-c", program, tmp_path], timeout=120)
    assert int(output) == DATA.sum()


def test_the_package_works_without_its_extras() -> None:
    program = "import sys; sys.modules.update(zarr=None, numcodecs=None); import tunstall"
    subprocess.run([sys.executable, "-c", program], check=True, timeout=120)
