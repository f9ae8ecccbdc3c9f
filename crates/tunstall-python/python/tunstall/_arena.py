"""Memory for all the tensors of a file, laid out as the file is.

Faulting in small pages takes longer than decoding into them, and most tensors are too short to get
huge pages by themselves. So they share one mapping, and each gives its own pages back when it dies.
"""

import mmap
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray


def arena_for(size: int) -> "Arena | None":
    """`None` where there are no huge pages to gain, or the system refuses so much at once."""
    if not hasattr(mmap, "MADV_HUGEPAGE"):
        return None
    try:
        return Arena(size)
    except OSError:
        return None


class Arena:
    """Takes address space at once, and memory only where it is written to."""

    def __init__(self, size: int) -> None:
        self._map = mmap.mmap(-1, size, mmap.MAP_PRIVATE)
        self.bytes = np.frombuffer(self._map, np.uint8)
        with suppress(OSError):
            self._map.madvise(mmap.MADV_HUGEPAGE)

    def claim(self, start: int, stop: int) -> NDArray[np.uint8]:
        """Bytes that last as long as the array or any view of it. No byte may be claimed twice."""
        return np.asarray(_Claim(self._map, start, self.bytes[start:stop]))


class _Claim:
    def __init__(self, mapping: mmap.mmap, start: int, view: NDArray[np.uint8]) -> None:
        # NumPy makes this object the base of the array that it describes.
        self.__array_interface__, self._view = view.__array_interface__, view
        # The pages at either end may hold a neighbour's bytes too.
        first = start + -start % mmap.PAGESIZE
        length = (start + len(view) - first) // mmap.PAGESIZE * mmap.PAGESIZE
        self._advise, self._advice = mapping.madvise, (mmap.MADV_DONTNEED, first, length)

    def __del__(self) -> None:
        # Globals may be gone by now. Locked pages stay until the whole mapping goes.
        try:
            if self._advice[2] > 0:
                self._advise(*self._advice)
        except OSError:
            pass
