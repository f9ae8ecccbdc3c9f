"""Buffers that are not plain arrays, and buffers that change during a call."""

import ctypes
import io
import pickle
import threading
from collections.abc import Callable

import numpy as np
import pytest

import tunstall


class Padded(ctypes.Structure):
    _fields_ = (("One", ctypes.c_char), ("Other", ctypes.c_double))


class Bits(ctypes.Structure):
    _fields_ = (("low", ctypes.c_int, 3), ("high", ctypes.c_int, 9))


class Either(ctypes.Union):
    _fields_ = (("whole", ctypes.c_int), ("real", ctypes.c_double))


ITEMS = ctypes.c_wchar, ctypes.c_char, ctypes.c_void_p, ctypes.c_longdouble, Padded, Bits, Either


def written(data: object) -> bytes:
    with tunstall.open(output := io.BytesIO(), "wb") as file:
        file.write(data)
    return output.getvalue()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("count", [None, 0, 5])
@pytest.mark.parametrize("item", ITEMS)
def test_any_buffer_of_ctypes(item: type, count: int | None) -> None:
    kind = item if count is None else item * count
    content = bytes(range(ctypes.sizeof(kind)))
    buffer, out = kind.from_buffer_copy(content), kind()
    assert tunstall.decompress(tunstall.compress(buffer)) == content
    assert tunstall.decompress(written(buffer)) == content
    assert tunstall.decompress(tunstall.compress(content), out) == len(content)
    assert bytes(out) == content
    for part in [memoryview(buffer)[1:], memoryview(buffer)[::-2]] if count else []:
        assert tunstall.decompress(tunstall.compress(part)) == part.tobytes()


def test_a_buffer_of_objects_is_refused() -> None:
    with pytest.raises(tunstall.Error, match="references"):
        tunstall.compress((ctypes.py_object * 2)(1, 2))


@pytest.mark.parametrize("rows", [3, 300])
def test_a_pickle_buffer_keeps_the_order_of_its_memory(rows: int) -> None:
    array = np.asfortranarray(np.arange(rows * 200).reshape(rows, 200))
    buffer, memory = pickle.PickleBuffer(array), array.tobytes("F")
    with tunstall.open(output := io.BytesIO(), "wb") as file:
        pickle.dump(buffer, file, 5)
    with tunstall.open(output) as file:
        assert pickle.load(file) == memory

    # Out of band.
    out = np.zeros_like(array)
    assert tunstall.decompress(tunstall.compress(buffer)) == memory
    tunstall.decompress(tunstall.compress(buffer), pickle.PickleBuffer(out))
    assert np.array_equal(out, array)

    for direct in array, memoryview(array):
        assert tunstall.decompress(written(direct)) == array.tobytes("C")


def test_a_raw_read_reaches_a_buffer_with_gaps() -> None:
    canvas = bytearray(b"......")
    with tunstall.open(io.BytesIO(tunstall.compress(b"abc"))) as file:
        assert file.raw.readinto(memoryview(canvas)[::2]) == 3
    assert canvas == b"a.b.c."


@pytest.mark.parametrize(("length", "calls"), [(1 << 20, 60), (9 << 20, 8)])
@pytest.mark.parametrize("compress", [tunstall.compress, written])
def test_an_array_that_another_thread_writes_to(
    compress: Callable[[np.ndarray], bytes], length: int, calls: int
) -> None:
    """Each byte comes back with one of the two values that it had."""
    random = np.random.default_rng(0)
    calm = random.integers(0, 4, length, np.uint8)
    wild = np.where(random.integers(0, 256, length, np.uint8) < 2, np.uint8(200) + calm, calm)
    data, is_done = calm.copy(), threading.Event()

    def scribble() -> None:
        while not is_done.is_set():
            for values in wild, calm:
                np.copyto(data, values)

    thread = threading.Thread(target=scribble)
    thread.start()
    try:
        blobs = [compress(data) for _ in range(calls)]
    finally:
        is_done.set()
        thread.join()
    for blob in blobs:
        found = np.frombuffer(tunstall.decompress(blob), np.uint8)
        assert ((found == calm) | (found == wild)).all()
