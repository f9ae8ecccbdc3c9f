"""Indexing an array that is still compressed, by reading only the bytes that an index needs."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tunstall._errors import Error, OutOfRangeError
from tunstall._reader import Reader, read_rows_into

# A gap of fewer bytes is decoded and dropped, which is cheaper than starting another range.
_SHORTEST_GAP = 256
# Elements of no bytes, so that NumPy can check a key without taking memory.
_NOTHING = np.dtype([])

# One part of a key: a number, a slice, an array, `None` or an ellipsis.
_Item: TypeAlias = Any
# Positions along one axis, rising and distinct.
_Positions: TypeAlias = range | NDArray[np.intp]
# A library's way of applying a key's items, among which is an ellipsis, to an array in memory.
Rule: TypeAlias = Callable[[NDArray[Any], list[_Item]], NDArray[Any]]


def numpy_rule(array: NDArray[Any], items: list[_Item]) -> NDArray[Any]:
    result: NDArray[Any] = array[tuple(items)]
    return result


def torch_rule(array: NDArray[Any], items: list[_Item]) -> NDArray[Any]:
    """NumPy counts numbers among the index arrays, and moves the axis of those to the front if
    anything stands between them. PyTorch applies numbers first, and ignores an empty ellipsis."""
    numpy_rule(np.empty(array.shape, _NOTHING), items)
    items = [part for item in items for part in _without_masks(item)]
    numbers: list[_Item] = [slice(None)] * array.ndim
    axes, others = _axes_of(items, array.ndim), []
    for place, item in enumerate(items):
        if item is ...:
            others += [slice(None)] * (array.ndim - len(axes))
        elif place in axes and not isinstance(item, slice) and np.ndim(item) == 0:
            numbers[axes[place]] = item
        else:
            others.append(item)
    return numpy_rule(numpy_rule(array, [*numbers, ...]), [*others, ...])


@dataclass(frozen=True)
class StoredArray:
    """An array that lies in C order in a reader's original, from `offset` on."""

    reader: Reader
    offset: int
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    rule: Rule = numpy_rule

    def read(self) -> NDArray[Any]:
        array = np.empty(self.shape, self.dtype)
        self.reader.read_into(self.offset, array)
        return array

    def _rows(self, key: object) -> NDArray[Any] | None:
        """The commonest selections, of one row, a run or a list of them, in a tenth of the time."""
        if not self.shape:
            return None
        length, rest = self.shape[0], self.shape[1:]
        if type(key) is int and -length <= key < length:
            first, part = key % length, np.empty(rest, self.dtype)
        elif type(key) is slice and key.step is None:
            rows = range(length)[key]
            first, part = rows.start, np.empty((len(rows), *rest), self.dtype)
        elif (ids := _row_numbers(key)) is not None:
            part = np.empty((*ids.shape, *rest), self.dtype)
            try:
                read_rows_into(self.reader, self.offset, length, ids.ravel(), part)
            except OutOfRangeError as error:
                raise OutOfRangeError(f"{error}; the shape is {self.shape}") from None
            return part
        else:
            return None
        self.reader.read_into(self.offset + first * self.dtype.itemsize * math.prod(rest), part)
        return part

    def select(self, key: object) -> NDArray[Any]:
        """`array[key]` by its rule, in C order and memory of its own, and never a bare scalar.

        Reads a smaller array, of the positions on each axis that the key needs, and indexes that.
        """
        if (rows := self._rows(key)) is not None:
            return rows
        items = _items_of(key)
        shape = _shape_after(items, self.shape, self.rule)
        if 0 in shape:
            return np.empty(shape, self.dtype)
        if not self.shape:
            return self.read().reshape(shape)

        items = [part for item in items for part in _without_masks(item)]
        places = _axes_of(items, len(self.shape))
        needed: list[_Positions] = [range(length) for length in self.shape]
        for place, axis in places.items():
            needed[axis] = _positions(items[place], self.shape[axis])
        strides = [
            self.dtype.itemsize * math.prod(self.shape[axis + 1 :]) for axis in range(len(needed))
        ]
        needed = _without_short_gaps(needed, self.shape, strides)
        part = np.empty([len(positions) for positions in needed], self.dtype)
        self.reader.read_many_into(self.offset + _ranges(needed, self.shape, strides), part)
        for place, axis in places.items():
            items[place] = _within(items[place], self.shape[axis], needed[axis])
        result = self.rule(part, items)
        is_all_of_it = result.size >= part.size and result.flags.c_contiguous
        # A reversed axis of length 1 counts as contiguous, but PyTorch refuses its stride.
        is_all_of_it &= all(stride >= 0 for stride in result.strides)
        return result if is_all_of_it else result.copy()


def in_pairs(key: object, shape: tuple[int, ...]) -> object:
    """A key for values of this `shape`, as one for elements that each hold two of the last axis."""
    items = _items_of(key)
    _shape_after(items, shape)
    items = [part for item in items for part in _without_masks(item)]
    places = {axis: place for place, axis in _axes_of(items, len(shape)).items()}
    place = places.get(len(shape) - 1)
    if place is None:
        # The ellipsis stands for the last axis. Spelled out, it takes the same checks.
        place = next(place for place, item in enumerate(items) if item is ...) + 1
        items.insert(place, slice(None))
    is_last = all(item is ... for item in items[place + 1 :])
    if is_last and isinstance(last := items[place], slice):
        wanted = range(shape[-1])[last] or range(0)
        if wanted.step == 1 and wanted.start % 2 == wanted.stop % 2 == 0:
            items[place] = slice(wanted.start // 2, wanted.stop // 2)
            return tuple(items)
    raise Error(
        "values of 4 bits are held in pairs along the last axis:"
        " keep it last, and index it with a slice that has even bounds and no step"
    )


def _row_numbers(key: object) -> NDArray[np.int64] | None:
    """The key as an array, if it is a list or an array of whole numbers."""
    if type(key) is list and key and type(key[0]) is int:
        key = np.array(key)
    if type(key) is np.ndarray and key.dtype.kind in "iu" and np.can_cast(key.dtype, np.int64):
        return key.astype(np.int64)
    return None


def _shape_after(
    items: list[_Item], shape: tuple[int, ...], rule: Rule = numpy_rule
) -> tuple[int, ...]:
    try:
        return tuple(rule(np.empty(shape, _NOTHING), items).shape)
    except IndexError as error:
        raise OutOfRangeError(f"{error}; the shape is {shape}") from None


def _items_of(key: object) -> list[_Item]:
    """A key's parts, with sequences as arrays, and with an ellipsis, which keeps results arrays."""
    items = list(key) if isinstance(key, tuple) else [key]
    for place, item in enumerate(items):
        if isinstance(item, list | tuple | range | bool) or hasattr(item, "__array__"):
            array = np.asarray(item)
            items[place] = array if array.size or array.dtype == bool else array.astype(np.intp)
    return items if any(item is ... for item in items) else [*items, ...]


def _is_mask(item: object) -> bool:
    return isinstance(item, np.ndarray) and item.dtype == bool


def _without_masks(item: _Item) -> tuple[_Item, ...]:
    return item.nonzero() if _is_mask(item) and item.ndim else (item,)


def _axes_of(items: list[_Item], dimensions: int) -> dict[int, int]:
    """The axis that each item indexes, by its place in the key, for those that index one."""
    ellipsis = next(place for place, item in enumerate(items) if item is ...)
    places = [
        place
        for place, item in enumerate(items)
        if not (item is None or item is ... or _is_mask(item))
    ]
    skipped = dimensions - len(places)
    return {place: axis + skipped * (place > ellipsis) for axis, place in enumerate(places)}


def _positions(item: _Item, length: int) -> _Positions:
    if isinstance(item, slice):
        positions = range(length)[item]
        return positions if positions.step > 0 else positions[::-1]
    if np.ndim(item) == 0:
        position = range(length)[item]
        return range(position, position + 1)
    return np.unique(item.astype(np.intp) % length)


def _without_short_gaps(
    needed: list[_Positions], shape: tuple[int, ...], strides: list[int]
) -> list[_Positions]:
    widened: list[_Positions] = []
    for axis, positions in enumerate(needed):
        if axis > 0 and strides[axis - 1] < _SHORTEST_GAP:
            widened.append(range(shape[axis]))
            continue
        span = range(positions[0], positions[-1] + 1)
        skipped = (len(span) - len(positions)) * strides[axis]
        widened.append(span if skipped <= _SHORTEST_GAP * (len(positions) - 1) else positions)
    return widened


def _ranges(
    needed: list[_Positions], shape: tuple[int, ...], strides: list[int]
) -> NDArray[np.int64]:
    """The start and stop of each run of bytes that the positions cover, in C order."""
    last = max((axis for axis, at in enumerate(needed) if len(at) < shape[axis]), default=0)
    outer, run = needed[: last + 1], strides[last]
    if outer[-1][-1] - outer[-1][0] + 1 == len(outer[-1]):
        outer[-1], run = outer[-1][:1], run * len(outer[-1])
    starts = np.zeros(1, np.int64)
    for at, stride in zip(outer, strides, strict=False):
        listed = np.arange(at[0], at[-1] + 1, at.step) if isinstance(at, range) else at
        starts = np.add.outer(starts, listed.astype(np.int64) * stride).ravel()
    return np.stack([starts, starts + run], axis=1)


def _within(item: _Item, length: int, held: _Positions) -> _Item:
    """`item`, for an axis that holds only the positions `held` of its `length`."""
    if isinstance(item, slice):
        wanted = range(length)[item]
        if len(wanted) == len(held):
            return slice(None, None, 1 if wanted.step > 0 else -1)
        stop = wanted.stop - held[0]
        return slice(wanted.start - held[0], stop if stop >= 0 else None, wanted.step)
    if np.ndim(item) == 0:
        return range(length)[item] - held[0]
    positions = item.astype(np.intp) % length
    return positions - held[0] if isinstance(held, range) else np.searchsorted(held, positions)
