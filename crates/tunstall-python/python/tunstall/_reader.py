"""Random access to compressed data."""

import operator
import os
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Self, SupportsIndex, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from tunstall import _native
from tunstall._arguments import Buffer, as_bytes, whole, write_into
from tunstall._base import Base, bases_of, name_of, require_apart
from tunstall._code import Code
from tunstall._errors import Error, OutOfRangeError
from tunstall._saved import SavedCode, native_code
from tunstall._sources import Source, Stored, native_form, overlaps, regular_file, stored_form

_Ranges: TypeAlias = Iterable[tuple[int, int] | range] | NDArray[np.integer[Any]]


def _bounds(pair: Iterable[int]) -> tuple[int, ...]:
    if isinstance(pair, range):
        if pair.step != 1:
            raise Error(f"{pair} has a step: give ranges of adjoining bytes")
        pair = pair.start, pair.stop
    bounds = tuple(whole("a range's bound", bound) for bound in pair)
    if len(bounds) != 2:
        raise Error(f"a range has {len(bounds)} bounds: give pairs of (start, stop)")
    return bounds


def _flat_ranges(ranges: _Ranges) -> NDArray[np.uint64]:
    """Starts and stops in turn."""
    if not isinstance(ranges, np.ndarray):
        return np.array([_bounds(pair) for pair in ranges], np.uint64).ravel()
    if ranges.size and (ranges.shape[1:] != (2,) or ranges.dtype.kind not in "iu"):
        raise Error(f"ranges is {ranges.dtype} of shape {ranges.shape}: give rows of two integers")
    if ranges.size:
        whole("a range's bound", ranges.min())
    return ranges.astype(np.uint64, order="C").ravel()


class Reader:
    """Reads any range of the original bytes without decoding the rest.

    It is indexed like `bytes`, and can be shared between threads. Its pickle holds the path, the
    compressed data or the file object, and opens that anew.

    >>> import tunstall
    >>> tunstall.Reader(tunstall.compress(b"abracadabra"))[4:7]
    b'cad'

    Args:
        source: Compressed data in any buffer, the path of a compressed file as a `str` or a `Path`,
            or a seekable binary file object that holds one from its first byte to its last. None
            may change while the reader is open. A file object's position is the reader's to move,
            its exceptions pass through unchanged, and it is left open. One that refuses ranges is
            read whole.
        threads: How many threads a long read uses, or 0 for one on each core.
        code: The code that the data was compressed with, if any.
        memory_budget: The bytes that the reader may keep to speed up later reads, 256 MiB by
            default. Past that, it forgets what it has not used lately.
        base: What the data was stored against, as in `compress`.
    """

    __module__ = "tunstall"
    _is_compressed = True

    def __init__(
        self,
        source: Source,
        *,
        threads: int = 1,
        code: SavedCode | Code | None = None,
        memory_budget: int | None = None,
        base: Base = None,
    ) -> None:
        self._threads = whole("threads", threads)
        self._code = code
        self._budget = None if memory_budget is None else whole("memory_budget", memory_budget)
        self._bases, self._name = bases_of(base, code), name_of(source)
        stored = stored_form(source)
        self._source: Stored | None = stored
        # A name under /dev/fd can lead to a file that has no full path.
        given = os.fsdecode(source) if isinstance(source, str | os.PathLike) else stored
        self._opened: _native.Reader | None = self._open(given)

    def _open(self, source: Stored) -> _native.Reader:
        base = self._bases.native(self._name) if self._bases else None
        return _native.Reader.open(
            native_form(source),
            (self._threads, native_code(self._code), base),
            self._budget,
            self._is_compressed,
        )

    @property
    def _reader(self) -> _native.Reader:
        if self._opened is None:
            raise Error("the reader is closed: open a new one")
        return self._opened

    def _sources(self) -> Iterator[Stored]:
        """All that it reads from."""
        if self._source is not None:
            yield self._source
        if self._bases is not None:
            yield from self._bases.sources()

    def __len__(self) -> int:
        """The number of bytes in the original."""
        return self._reader.length

    @overload
    def __getitem__(self, key: SupportsIndex) -> int: ...
    @overload
    def __getitem__(self, key: slice) -> bytes: ...
    def __getitem__(self, key: SupportsIndex | slice) -> int | bytes:
        """A byte or a slice of the original. As with `bytes`, a slice is cut to fit."""
        length = len(self)
        if not isinstance(key, slice):
            index = operator.index(key)
            if not -length <= index < length:
                raise OutOfRangeError(f"index {index} is out of range: there are {length} bytes")
            return self.read(index % length, 1)[0]
        wanted = range(length)[key]
        if not wanted:
            return b""
        first, last = sorted((wanted[0], wanted[-1]))
        return self.read(first, last + 1 - first)[:: wanted.step]

    def read(self, offset: int, size: int) -> bytes:
        """Exactly `size` bytes from `offset` on, or else an `OutOfRangeError`."""
        return self._reader.read(whole("offset", offset), whole("size", size))

    def read_into(self, offset: int, out: Buffer) -> int:
        """Fills `out`, in C order, with the bytes from `offset` on, and returns their number."""
        return self._fill(
            out, lambda target: self._reader.read_into(whole("offset", offset), target)
        )

    def read_many(self, ranges: _Ranges) -> bytes:
        """The bytes of many ranges, joined in the order given. They may overlap.

        Args:
            ranges: Pairs of (start, stop), `range` objects, or an array with such a pair in each
                row. One that reaches past the end is an `OutOfRangeError`.
        """
        return self._reader.read_many(_flat_ranges(ranges))

    def read_many_into(self, ranges: _Ranges, out: Buffer) -> int:
        """Writes what `read_many` gives to the start of `out`, and returns the number of bytes."""
        flat = _flat_ranges(ranges)
        return self._fill(out, lambda target: self._reader.read_many_into(flat, target))

    def _fill(self, out: Buffer, read: Callable[[NDArray[np.uint8]], int]) -> int:
        def write(target: NDArray[np.uint8]) -> int:
            require_apart(self._bases, target)
            if overlaps(self._source, target):
                raise Error("out overlaps the compressed data: give a buffer of its own")
            return read(target)

        return write_into(out, write)

    def verify(self) -> None:
        """Checks every byte of the compressed data, and raises `CorruptError` if one is wrong."""
        self._reader.verify()

    def close(self) -> None:
        """Lets go of the file or buffer, once the reads that are under way have ended."""
        self._opened = self._source = self._bases = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_opened": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Older pickles have no base, and those of closed readers no source.
        vars(self).update({"_source": None, "_bases": None} | state)
        if isinstance(self._source, str):
            self._source = regular_file(self._source)
        if self._source is not None:
            self._opened = self._open(self._source)

    def __copy__(self) -> Self:
        """A reader that shares the open file, which may no longer be at its path."""
        copy = object.__new__(type(self))
        vars(copy).update(vars(self))
        return copy

    def __repr__(self) -> str:
        state = "closed" if self._opened is None else f"of {len(self)} bytes"
        return f"<tunstall.Reader {state}>"


class PlainReader(Reader):
    """The same calls on bytes that are not compressed."""

    _is_compressed = False


def read_rows_into(
    reader: Reader, offset: int, count: int, rows: NDArray[np.int64], out: NDArray[Any]
) -> None:
    """Fills a new array with some of the `count` rows of a table that starts at `offset`."""
    reader._reader.read_rows_into(offset, count, rows, as_bytes(out))
