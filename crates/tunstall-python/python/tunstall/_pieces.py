"""Reading part of a value in a Zarr store, without fetching the rest.

A `Reader` waits for its bytes, and a store's arrive on an event loop. So a read that lacks some
stops with an exception, and is run again once they have been fetched.
"""

import asyncio
import io
from collections.abc import Callable
from typing import TypeVar

from zarr.abc.store import RangeByteRequest, Store
from zarr.core.buffer import BufferPrototype
from zarr.storage import StorePath

_T = TypeVar("_T")

# Each end of a value, which holds the index or the first codes of a chunk of 8 MiB.
_END = 32 << 10
# A read across two pages reaches at most this far past the size of what it wants.
_SLACK = 32 << 10
_MOST_ROUNDS = 4


class _MissingError(Exception):
    def __init__(self, start: int, size: int) -> None:
        self.start, self.size = start, size


class Pieces:
    """A file of which only some pieces are at hand."""

    def __init__(self, size: int) -> None:
        self.size, self.position = size, 0
        self.held: list[tuple[int, bytes]] = []

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> None:
        self.position = offset + (self.size if whence == io.SEEK_END else 0)

    def tell(self) -> int:
        return self.position

    def read(self, size: int, /) -> bytes:
        for start, piece in self.held:
            if start <= self.position < start + len(piece):
                return piece[self.position - start : self.position - start + size]
        raise _MissingError(self.position, size)


async def read_in_pieces(
    path: StorePath, prototype: BufferPrototype, length: int, read: Callable[[Pieces], _T]
) -> _T | None:
    """The result of a `read` within `length` bytes of the original.

    `None` leaves it to a fetch of the whole value.
    """
    # Zarr's own `getsize` fetches the whole value to measure it.
    if type(path.store).getsize is Store.getsize:
        return None
    try:
        return await _read(path, prototype, length, read)
    except Exception:
        # Stores refuse sizes and ranges with exceptions of every type, or answer with other bytes,
        # which fail their checksums. A fault that is real will show in the whole fetch too.
        return None


async def _read(
    path: StorePath, prototype: BufferPrototype, length: int, read: Callable[[Pieces], _T]
) -> _T | None:
    size = await path.store.getsize(path.path)
    if size <= 2 * _END + _SLACK:
        return None
    pieces, wanted = Pieces(size), [(0, _END), (size - _END, size)]
    for _ in range(_MOST_ROUNDS):
        requests = (path.get(prototype, RangeByteRequest(*bounds)) for bounds in wanted)
        for (start, end), piece in zip(wanted, await asyncio.gather(*requests), strict=True):
            if piece is None or len(piece) not in (end - start, size):
                return None
            # A server that ignores ranges sends everything.
            pieces.held.append((0 if len(piece) == size else start, piece.to_bytes()))
        try:
            return read(pieces)
        except _MissingError as missing:
            end = missing.start + max(missing.size, length + _SLACK)
            wanted = [(missing.start, min(end, size))]
    return None
