"""Callers' buffers and numbers, in the few forms that the compiled module takes."""

import operator
import pickle
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tunstall._errors import Error
from tunstall._tensors import array_of, is_tensor

if TYPE_CHECKING:
    from typing_extensions import Buffer as _Buffer

    Buffer: TypeAlias = _Buffer | NDArray[Any]
else:
    Buffer = Any

NO_LIMIT = 2**64 - 1
_BYTE = np.dtype(np.uint8)
# In a buffer's format: one number that NumPy knows, and the name of a field.
_NUMBER = re.compile(r"[@=<>!]?(Z?[efd]|[?bBhHiIlLqQ]|\d*w)")
_FIELD_NAME = re.compile(":[^:]*:")


def whole(name: str, value: SupportsIndex) -> int:
    """An integer that fits in 64 unsigned bits."""
    number = operator.index(value)
    if not 0 <= number <= NO_LIMIT:
        raise Error(f"{name} is {number}: use a whole number from 0 to 2^64 - 1")
    return number


def is_buffer(data: object) -> bool:
    """Whether `as_array` takes it."""
    if hasattr(data, "__array__"):
        return True
    try:
        memoryview(cast("bytes", data))
    except TypeError:
        return False
    return True


def as_array(data: Buffer) -> NDArray[Any]:
    """A view of a buffer or array, with its own shape and element type."""
    if isinstance(data, bytes | bytearray):
        return np.frombuffer(data, _BYTE)
    if is_tensor(data):
        return array_of(data)
    array = np.asarray(data) if hasattr(data, "__array__") else _array_over(memoryview(data))
    if array.dtype.hasobject:
        raise Error(f"an array of {array.dtype} holds references, not data: use a fixed-size dtype")
    # A pickle holds such a buffer in the order of its memory, which may be Fortran's.
    if isinstance(data, pickle.PickleBuffer) and not array.flags.c_contiguous:
        return array.T if array.flags.f_contiguous else array
    return array


def _array_over(view: memoryview) -> NDArray[Any]:
    """NumPy refuses some formats of `ctypes`, and misreads others. Their items are opaque here."""
    # A union or a packed structure calls itself a byte, whatever its size is.
    is_number = _NUMBER.fullmatch(view.format) and (view.format != "B" or view.itemsize == 1)
    if is_number or isinstance(view.obj, np.ndarray):
        return np.asarray(view)
    if "O" in _FIELD_NAME.sub("", view.format):
        raise Error("the buffer holds references to objects, not data: use a fixed-size type")
    if view.nbytes == 0:
        return np.empty(0, _BYTE)
    item = _BYTE if view.itemsize == 1 else np.dtype((np.void, view.itemsize))
    if view.c_contiguous:
        return np.frombuffer(view, item)
    if view.f_contiguous:
        memory = pickle.PickleBuffer(view).raw()
        return np.frombuffer(memory, item).reshape(view.shape or (), order="F")
    return np.frombuffer(view.tobytes(), item)


def as_bytes(array: NDArray[Any]) -> NDArray[np.uint8]:
    """The bytes of `array.tobytes()`, which are copied only if they are not in that order."""
    return array.ravel().view(_BYTE) if array.nbytes else np.empty(0, _BYTE)


def to_bytes(data: Buffer) -> bytes:
    """The bytes of a buffer or array in C order, copied unless they are `bytes` already."""
    return data if isinstance(data, bytes) else as_array(data).tobytes()


def _memory_of(out: Buffer) -> NDArray[Any]:
    """A view through which writes reach `out`. NumPy makes a copy of some arrays in silence."""
    if isinstance(out, np.ndarray) or not hasattr(out, "__array__"):
        return as_array(out)
    # An array in chunks, such as Zarr's or Dask's, would be loaded whole just to be refused.
    if getattr(out, "chunks", None) is None and getattr(out, "is_cpu", True):
        # Two views overlap, and two copies do not.
        array, again = as_array(out), as_array(out)
        if array.nbytes == 0 or np.may_share_memory(array, again):
            return array
    kind = type(out)
    raise TypeError(
        f"out is a {kind.__module__}.{kind.__qualname__}, which has no memory to write to directly:"
        " fill a NumPy array, and then assign that to it"
    )


def write_into(out: Buffer, write: Callable[[NDArray[np.uint8]], int]) -> int:
    """Lets `write` fill the bytes of `out` in C order, whatever its strides are."""
    array = _memory_of(out)
    if not array.flags.writeable:
        raise Error("out is read-only: give a writable buffer")
    if array.flags.c_contiguous:
        return write(as_bytes(array))
    staging = array.copy(order="C")
    written = write(as_bytes(staging))
    array[...] = staging
    return written


def as_floats(name: str, values: ArrayLike, dimensions: int) -> NDArray[np.float64]:
    try:
        array = np.asarray(values, dtype=np.float64)
    except (ValueError, OverflowError) as error:
        raise Error(f"{name} is not an array of numbers: {error}") from None
    if array.ndim != dimensions:
        raise Error(f"{name} has {array.ndim} dimensions: give an array with {dimensions}")
    return array


def as_unsigned(
    name: str, values: ArrayLike, dtypes: tuple[type[np.unsignedinteger[Any]], ...]
) -> NDArray[Any]:
    """A flat array in the first of `dtypes` that holds the values, unless they are in one now."""
    array = as_array(values) if isinstance(values, bytes) else np.asarray(values)
    if array.dtype in dtypes:
        return np.require(array.ravel(), requirements="A")
    if array.size == 0:
        return np.empty(0, dtypes[0])
    if array.dtype.kind in "biu" and array.min() >= 0:
        largest = int(array.max())
        for dtype in dtypes:
            if largest <= np.iinfo(dtype).max:
                return array.astype(dtype, order="C").ravel()
    bits = np.iinfo(dtypes[-1]).bits
    raise Error(f"{name} must be whole numbers from 0 to 2^{bits} - 1")
