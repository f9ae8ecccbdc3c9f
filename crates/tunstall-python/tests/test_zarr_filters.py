"""Our codecs against Zarr's own, behind every filter and serializer that Zarr ships."""

import importlib

import numcodecs
import numpy as np
import pytest
import zarr
from packaging.version import Version
from zarr.abc.codec import ArrayArrayCodec, ArrayBytesCodec, BytesBytesCodec
from zarr.codecs import BytesCodec
from zarr.dtype import VariableLengthBytes

import tunstall
from tunstall.numcodecs import Tunstall
from tunstall.zarr import TunstallArrayCodec, TunstallCodec

pytestmark = pytest.mark.filterwarnings("ignore:.*(specification|Numcodecs codecs|Combining a)")
HAS_ARRAY_CODEC = Version(zarr.__version__) >= Version("3.1.6")
needs_array_codec = pytest.mark.skipif(not HAS_ARRAY_CODEC, reason="needs Zarr 3.1.6")

SHIPPED = vars(zarr.codecs)
if "BitRound" not in SHIPPED:
    SHIPPED = vars(importlib.import_module("numcodecs.zarr3")) | SHIPPED
VALUES = np.random.default_rng(0).normal(40, 9, (48, 40)).clip(1)
LAYOUTS = {"plain": {}, "sharded": {"shards": (32, 64)}, "Fortran": {"config": {"order": "F"}}}

BIT_ROUND = "BitRound", {"keepbits": 6}
TRANSPOSE = "TransposeCodec", {"order": (1, 0)}
# An array's dtype, and its filters.
CHAINS = [
    *[(dtype, BIT_ROUND) for dtype in ("f2", "f4", "f8")],
    ("f4", ("BitRound", {"keepbits": 23})),
    ("f4", TRANSPOSE),
    (">i2", TRANSPOSE),
    ("f4", TRANSPOSE, BIT_ROUND),
    ("f4", BIT_ROUND, TRANSPOSE),
    ("f4", BIT_ROUND, ("Delta", {"dtype": "i4"})),
    ("i4", ("Delta", {"dtype": "i4"})),
    (">i4", ("Delta", {"dtype": ">i4"})),
    ("i4", ("Delta", {"dtype": "i4", "astype": "i2"})),
    ("u4", ("Delta", {"dtype": "i4"})),
    ("f4", ("Delta", {"dtype": "i4"})),
    ("M8[s]", ("Delta", {"dtype": "i8"})),
    ("f8", ("FixedScaleOffset", {"offset": 9, "scale": 10, "dtype": "f8"})),
    ("f8", ("FixedScaleOffset", {"offset": 0, "scale": 2, "dtype": "f8", "astype": "u1"})),
    ("f8", ("Quantize", {"digits": 1, "dtype": "f8"})),
    ("?", ("PackBits", {})),
    ("f8", ("AsType", {"encode_dtype": "f4", "decode_dtype": "f8"})),
    ("f8", ("AsType", {"encode_dtype": "f4", "decode_dtype": "f8"}), BIT_ROUND),
    ("f4", ("ScaleOffset", {"offset": 9, "scale": 4})),
    ("f4", ("CastValue", {"data_type": "int16"})),
    ("f8", ("CastValue", {"data_type": "float32"}), BIT_ROUND),
]
SERIALIZERS = [
    *[
        (dtype, "BytesCodec", {"endian": endian})
        for dtype in ("u1", "i2", ">f8", "c8", "M8[s]", "U3")
        for endian in ("little", "big")
    ],
    ("i4", "ShardingCodec", {"chunk_shape": (8, 8)}),
    ("T", "VLenUTF8Codec", {}),
    ("bytes", "VLenBytesCodec", {}),
    ("f4", "PCodec", {}),
    ("f4", "ZFPY", {}),
]
LIBRARIES = {"CastValue": "cast_value_rs", "PCodec": "pcodec", "ZFPY": "zfpy"}


def shipped(name: str, settings: dict) -> object:
    if name not in SHIPPED:
        pytest.skip(f"this Zarr has no {name}")
    if name in LIBRARIES:
        pytest.importorskip(LIBRARIES[name])
    return SHIPPED[name](**settings)


def names_of(kind: type) -> set[str]:
    classes = {name: it for name, it in SHIPPED.items() if isinstance(it, type)}
    kinds = {name for name, it in classes.items() if issubclass(it, kind) and it is not kind}
    return {name for name in kinds if not name.startswith("_")}


def data_of(dtype: str) -> np.ndarray:
    if dtype == "bytes":
        return VALUES.astype("S3").astype(object)
    if dtype == "T" and not hasattr(np.dtypes, "StringDType"):
        return VALUES.astype("U3").astype(object)
    return (
        VALUES > 40 if dtype == "?" else VALUES.astype("i8" if "M" in dtype else "f8").astype(dtype)
    )


def reads(dtype: str, **options: object) -> list:
    """What an array gives after whole and partial writes, before and after it is opened anew."""
    data = data_of(dtype)
    kind = {"T": str, "bytes": VariableLengthBytes()}.get(dtype, data.dtype)
    array = zarr.create_array({}, shape=data.shape, dtype=kind, chunks=(16, 32), **options)
    array[:] = data
    array[10:20, 7] = data[10:20, 8]
    keys = np.s_[:], np.s_[7], np.s_[5:40:3, 30:35]
    opened = array, zarr.open_array(array.store)
    return [np.asarray(it[key]).astype(data.dtype) for it in opened for key in keys]


def assert_same(found: list, expected: list) -> None:
    for ours, theirs in zip(found, expected, strict=True):
        if theirs.dtype.hasobject:
            assert ours.tolist() == theirs.tolist()
        else:
            assert ours.tobytes() == theirs.tobytes()


def test_everything_that_zarr_ships_is_listed() -> None:
    assert names_of(ArrayArrayCodec) <= {name for _, *chain in CHAINS for name, _ in chain}
    assert names_of(ArrayBytesCodec) <= {name for _, name, _ in SERIALIZERS}
    assert len(names_of(ArrayArrayCodec)) >= 7


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("chain", CHAINS, ids=str)
@pytest.mark.parametrize(
    "place", [pytest.param("serializer", marks=needs_array_codec), "compressor"]
)
def test_behind_each_filter(place: str, chain: tuple, layout: str) -> None:
    dtype, *filters = chain
    options = {"filters": [shipped(*it) for it in filters], **LAYOUTS[layout]}
    expected = reads(dtype, compressors=None, **options)
    if dtype.startswith(">") and not np.array_equal(expected[0][0], data_of(dtype)[0]):
        pytest.skip("this Zarr's own serializer hands the filter the wrong byte order")
    if place == "serializer":
        found = reads(dtype, serializer=TunstallArrayCodec(), compressors=None, **options)
    else:
        found = reads(dtype, compressors=TunstallCodec(), **options)
    assert_same(found, expected)


@pytest.mark.parametrize(("dtype", "name", "settings"), SERIALIZERS, ids=str)
def test_behind_each_serializer(dtype: str, name: str, settings: dict) -> None:
    serializer = shipped(name, settings)
    if name == "ShardingCodec" and not HAS_ARRAY_CODEC:
        pytest.skip("this Zarr cannot read a shard that is a serializer")
    expected = reads(dtype, serializer=serializer, compressors=None)
    assert_same(reads(dtype, serializer=serializer, compressors=TunstallCodec()), expected)


@pytest.mark.parametrize("name", sorted(names_of(BytesBytesCodec)))
def test_beside_each_compressor(name: str) -> None:
    other, expected = shipped(name, {}), reads("f4", compressors=None)
    assert_same(reads("f4", compressors=[other, TunstallCodec()]), expected)
    if name != "Shuffle":  # It takes only whole elements.
        assert_same(reads("f4", compressors=[TunstallCodec(), other]), expected)
    if name != "Shuffle" and HAS_ARRAY_CODEC:
        assert_same(reads("f4", serializer=TunstallArrayCodec(), compressors=other), expected)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("chain", CHAINS, ids=str)
def test_behind_each_filter_of_format_2(chain: tuple, order: str) -> None:
    dtype, *filters = chain
    if not all(hasattr(numcodecs, name) for name, _ in filters):
        pytest.skip("format 2 has no such filter")
    filters = [getattr(numcodecs, name)(**settings) for name, settings in filters]
    options = {"zarr_format": 2, "order": order, "filters": filters}
    expected = reads(dtype, compressors=None, **options)
    assert_same(reads(dtype, compressors=Tunstall(), **options), expected)


@needs_array_codec
def test_bit_round_keeps_its_values_and_the_manuals_repair_works() -> None:
    data = np.array([1.5, -0.375, 0.0, 1000.0], "f4")
    options = {"serializer": TunstallArrayCodec(), "compressors": None}
    filters = [shipped("BitRound", {"keepbits": 16})]
    array = zarr.create_array(store := {}, data=data, filters=filters, **options)
    assert array[:].tolist() == data.tolist()

    # The chunk that the first release of this codec wrote.
    converted = tunstall.compress(data.view("i4").astype("f4"))
    store["c/0"] = type(store["c/0"]).from_bytes(converted)
    assert array[0] == 1069547520
    assert array[:].astype("i4").view("f4").tolist() == data.tolist()


@needs_array_codec
def test_a_filter_that_hides_a_change_of_size_is_refused_on_writing() -> None:
    filters = [shipped("Quantize", {"digits": 1, "dtype": "f8", "astype": "f4"})]
    with pytest.raises(tunstall.Error, match="could not be read back"):
        reads("f8", filters=filters, serializer=TunstallArrayCodec(), compressors=None)


@pytest.mark.parametrize("layout", [{}, {"shards": (300, 400)}], ids=["plain", "sharded"])
@pytest.mark.parametrize("dtype", ["<i2", ">i2", "<i4", "<f4", ">f8", "M8[s]"])
def test_big_endian_chunks_are_as_small(dtype: str, layout: dict) -> None:
    walk = np.random.default_rng(1).integers(-3, 4, (300, 400)).cumsum(0).cumsum(1) + 9000
    sizes = {}
    for endian in "little", "big":
        options = {"serializer": BytesCodec(endian=endian), "compressors": TunstallCodec()}
        array = zarr.create_array(
            {}, data=walk.astype(dtype), chunks=walk.shape, **options, **layout
        )
        assert np.array_equal(array[:], walk.astype(dtype))
        sizes[endian] = array.nbytes_stored()
    assert sizes["big"] == pytest.approx(sizes["little"], rel=0.02)
    assert sizes["little"] < walk.size


def test_big_endian_times_of_format_2_are_as_small() -> None:
    times = np.random.default_rng(1).integers(0, 9, 2000).cumsum() + 10**9
    little, big = (len(Tunstall().encode(times.astype(it))) for it in ("<M8[s]", ">M8[s]"))
    assert big == pytest.approx(little, rel=0.02)
