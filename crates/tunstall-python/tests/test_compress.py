"""Compressing buffers of every kind."""

import array
import io
import sys
import threading
import time
import tracemalloc
from collections.abc import Callable

import numpy as np
import pytest

import tunstall

BLOCK = np.random.default_rng(0).poisson(4, (300, 200)).astype("i4")
ARRAYS = {
    "contiguous": BLOCK,
    "strided": BLOCK[::-2, 3::5],
    "one strided axis": BLOCK[:, 0],
    "fortran": np.asfortranarray(BLOCK),
    "big-endian": BLOCK.astype(">f8"),
    "read-only": np.frombuffer(BLOCK.tobytes(), "u2"),
    "unaligned": np.frombuffer(b"\0" + BLOCK.tobytes(), "i4", offset=1),
    "broadcast": np.broadcast_to(BLOCK[0], (7, 200)),
    "empty": BLOCK[:0],
    "no dimensions": np.array(1.5),
    "boolean": BLOCK > 6,
    "complex": BLOCK.astype("c16"),
    "dates": BLOCK.astype("M8[s]"),
    "text": BLOCK.astype("S3"),
    "records": BLOCK.astype([("a", "u1"), ("b", ">i2")]),
}


@pytest.mark.parametrize("mode", ["fast", "balanced", "small"])
@pytest.mark.parametrize("kind", ARRAYS)
def test_arrays_round_trip(kind: str, mode: tunstall.Mode) -> None:
    original = ARRAYS[kind]
    blob = tunstall.compress(original, mode=mode)
    assert tunstall.decompress(blob) == original.tobytes()
    out = np.empty_like(original)
    assert tunstall.decompress(blob, out=out) == original.nbytes
    assert np.array_equal(out, original)


def test_other_buffers() -> None:
    data = BLOCK.tobytes()
    for buffer in b"", data, bytearray(data), memoryview(data)[1::3], array.array("d", data):
        blob = tunstall.compress(buffer)
        for held in blob, bytearray(blob), memoryview(blob), np.frombuffer(blob, "u1"):
            assert tunstall.decompress(held) == bytes(buffer)


def test_the_layout_comes_from_the_array_or_the_data() -> None:
    plain = len(tunstall.compress(BLOCK, element_size=1))
    for data in BLOCK, BLOCK.astype(">i4"), BLOCK.tobytes(), array.array("i", BLOCK.tobytes()):
        assert len(tunstall.compress(data)) < 0.8 * plain


def test_strings_and_records_are_no_larger_than_under_either_size() -> None:
    rng = np.random.default_rng(0)
    digests = np.frombuffer(rng.bytes(1 << 19).hex().encode(), "S64")
    fields = rng.poisson(3, 1 << 20).astype("u1").view([(f"c{at}", "u1") for at in range(32)])
    for data in digests, fields:
        sizes = [len(tunstall.compress(data, element_size=size)) for size in (1, data.itemsize)]
        assert len(tunstall.compress(data)) < 1.02 * min(sizes)
        assert len(tunstall.compress(data, "fast")) < 1.15 * min(sizes)


@pytest.mark.parametrize("dtype", ["<u2", ">i4", "M8[ms]"])
def test_rows_come_from_the_shape(dtype: str) -> None:
    random = np.random.default_rng(1)
    sensors = (random.integers(0, 60000, 700) + random.integers(0, 4, (30, 700))).astype(dtype)
    assert len(tunstall.compress(sensors)) < 0.5 * len(tunstall.compress(sensors.ravel()))


@pytest.mark.parametrize("dtype", ["f4", "f8", ">f8"])
def test_decimals_shrink_and_odd_floats_keep_their_bits(dtype: str) -> None:
    prices = np.round(np.random.default_rng(2).normal(0, 3, 100_000).cumsum(), 2).astype(dtype)
    prices[[5, 70, 900]] = -0.0, np.inf, np.nan
    prices.view(dtype.replace("f", "u"))[900] += 12345
    blob = tunstall.compress(prices)
    assert tunstall.decompress(blob) == prices.tobytes()
    assert len(blob) < 1.5 * prices.size


@pytest.mark.parametrize("mode", ["fast", "balanced"])
def test_codewords_can_be_kept_to_bytes(mode: tunstall.Mode) -> None:
    data = np.random.default_rng(1).geometric(0.3, 500_000).astype(np.uint8).tobytes()
    blob, streamed = tunstall.compress(data, mode, codeword_bits=8), io.BytesIO()
    assert blob != tunstall.compress(data, mode)
    assert tunstall.decompress(blob) == data
    with tunstall.open(streamed, "wb", mode, codeword_bits=8) as file:
        file.write(data)
    assert streamed.getvalue() == blob


def test_threads_do_not_change_the_result() -> None:
    data = np.tile(BLOCK, (12, 1))
    blob = tunstall.compress(data, threads=2)
    assert blob == tunstall.compress(data)
    assert tunstall.decompress(blob, threads=0) == data.tobytes()


def test_only_the_start_of_out_is_written() -> None:
    blob = tunstall.compress(b"abc")
    roomy, canvas = bytearray(b"....."), bytearray(b"........")
    assert tunstall.decompress(blob, out=roomy) == 3
    tunstall.decompress(blob, out=memoryview(canvas)[::2])
    assert (roomy, canvas) == (b"abc..", b"a.b.c...")


def test_out_may_hold_the_blob() -> None:
    blob, buffer = tunstall.compress(BLOCK), bytearray(BLOCK.nbytes)
    buffer[: len(blob)] = blob
    tunstall.decompress(memoryview(buffer)[: len(blob)], out=buffer)
    assert buffer == BLOCK.tobytes()


def test_contiguous_buffers_are_not_copied() -> None:
    data = np.tile(BLOCK, (16, 1))
    out = np.empty_like(data)

    def peak(call: Callable[[], object]) -> int:
        tracemalloc.start()
        call()
        traced = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return traced

    blob = bytearray(tunstall.compress(data))
    assert peak(lambda: tunstall.compress(data)) < 1.1 * len(blob)
    assert peak(lambda: tunstall.decompress(blob, out=out)) < 0.1 * len(blob)
    assert peak(lambda: tunstall.Reader(blob)[:64]) < 0.1 * len(blob)
    assert peak(lambda: tunstall.compress(data.T)) > data.nbytes, "a copy would be seen"


@pytest.mark.parametrize("name", ["compress", "decompress", "read", "many", "build", "encode"])
def test_long_calls_release_the_gil(name: str) -> None:
    data = np.tile(BLOCK, (16, 1)).tobytes()
    blob, code = tunstall.compress(data), tunstall.Code.fit(data, order=0, bits=8)
    reader = tunstall.Reader(blob)
    call = {
        "compress": lambda: tunstall.compress(data),
        "decompress": lambda: tunstall.decompress(blob),
        "read": lambda: reader[:],
        "many": lambda: reader.read_many([(0, len(data)), (5, 9)]),
        "build": lambda: tunstall.Code.from_markov([[0.9, 0.1], [0.4, 0.6]], bits=14),
        "encode": lambda: code.encode(data),
    }[name]
    go, ran = threading.Event(), threading.Event()
    thread = threading.Thread(target=lambda: (go.wait(), ran.set()))
    thread.start()
    # With no forced switches, the other thread runs only if a call lets go of the GIL.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        go.set()
        deadline = time.monotonic() + 20
        while not ran.is_set() and time.monotonic() < deadline:
            call()
        assert ran.is_set()
    finally:
        sys.setswitchinterval(interval)
        thread.join()


BLOB = tunstall.compress(BLOCK)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tunstall.compress(b"", mode="best"), "fast, balanced or small"),
        (lambda: tunstall.compress(b"", element_size=65), "1 to 64"),
        (lambda: tunstall.compress(b"", codeword_bits=15), "8 to 14"),
        (lambda: tunstall.compress(b"", threads=-1), "threads is -1"),
        (lambda: tunstall.compress(np.array([None])), "references"),
        (lambda: tunstall.decompress(b"not one of ours"), "not a tunstall file"),
        (lambda: tunstall.decompress(BLOB, out=bytes(BLOCK.nbytes)), "read-only"),
        (lambda: tunstall.decompress(BLOB, out=np.empty(BLOCK.size, object)), "references"),
        (lambda: tunstall.decompress(BLOB, out=bytearray(BLOCK.nbytes - 1)), "needs 240000"),
        (lambda: tunstall.decompress(BLOB, max_output=1000), "room for 1000"),
    ],
)
def test_bad_values_get_their_message(call: Callable[[], object], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("data", ["text", [1, 2], None, 5])
def test_what_is_not_a_buffer_is_a_type_error(data: object) -> None:
    with pytest.raises(TypeError, match="bytes-like"):
        tunstall.compress(data)


def test_a_level_is_not_a_mode() -> None:
    with pytest.raises(TypeError, match="is 9: use 'fast'"):
        tunstall.compress(b"", 9)
    with pytest.raises(TypeError, match="is 9: use 'fast'"):
        tunstall.open(io.BytesIO(), "wb", 9)


def test_damage_is_always_an_error() -> None:
    blob = tunstall.compress(BLOCK[:3])
    for position in range(len(blob)):
        flipped = bytearray(blob)
        flipped[position] ^= 1 << position % 8
        for damaged in flipped, blob[:position]:
            with pytest.raises(tunstall.Error) as caught:
                tunstall.decompress(damaged)
            assert "internal error" not in str(caught.value)


@pytest.mark.parametrize("symbols", [5, 256])
def test_a_long_input_gives_the_bytes_of_a_stream(symbols: int) -> None:
    data = np.random.default_rng(3).integers(0, symbols, (17 << 20) + 5, np.uint8)
    blob, streamed = tunstall.compress(data), io.BytesIO()
    with tunstall.open(streamed, "wb") as file:
        file.write(data)
    assert type(blob) is bytes
    assert blob == streamed.getvalue()
