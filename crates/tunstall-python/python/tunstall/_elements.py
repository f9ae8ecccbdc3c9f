"""What an array's dtype and shape tell the encoder."""

import math
import sys
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tunstall._tensors import TRUE_TYPE

_WIDEST = 64


class Elements(NamedTuple):
    size: int | None = None
    number: str | None = None
    big_endian: bool = False
    # Counted in numbers, or in bytes if `number` is `None`.
    row_length: int | None = None


def element_size_of(itemsize: int) -> int:
    """The element size that Zarr's metadata gets for an item, which every release can read."""
    return math.gcd(itemsize, 8)


@lru_cache(64)
def _number_in(dtype: np.dtype[Any], true_type: str | None) -> tuple[str, int] | None:
    """The name and the size of the numbers that an item is made of, if it is."""
    name = true_type or dtype.name
    if name == "bfloat16":
        return "bf16", 2
    if name.startswith("float8"):
        return "f8", 1
    size = {"c": dtype.itemsize // 2, "U": 4}.get(dtype.kind, dtype.itemsize)
    letter = {"b": "u", "U": "u", "c": "f", "m": "i", "M": "i"}.get(dtype.kind, dtype.kind)
    return (f"{letter}{8 * size}", size) if letter in "uif" and size in (1, 2, 4, 8) else None


def _row_bytes(array: NDArray[Any]) -> int:
    """The last axes are channels for as long as they fit in an element, and the next is a row."""
    size = array.itemsize
    for length in reversed(array.shape[1:]):
        size *= length
        if size > _WIDEST:
            break
    return size


def elements_of(array: NDArray[Any]) -> Elements:
    # Flat bytes may be a whole file, in which the encoder finds the numbers by itself.
    if array.nbytes == 0 or (array.ndim < 2 and array.dtype == np.uint8):
        return Elements()
    notes = array.dtype.metadata
    number = _number_in(array.dtype, notes.get(TRUE_TYPE) if notes else None)
    if number is None:
        # Records and strings may be better as plain bytes, so their size is stated and not imposed.
        return Elements(row_length=array.itemsize if 1 < array.itemsize <= _WIDEST else None)
    name, size = number
    order = array.dtype.byteorder
    big_endian = order == ">" or (order == "=" and sys.byteorder == "big")
    row_length = _row_bytes(array) // size
    return Elements(None, name, big_endian, row_length if row_length > 1 else None)
