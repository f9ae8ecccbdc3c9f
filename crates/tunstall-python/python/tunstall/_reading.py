"""The raw files under a `tunstall.open` for reading.

The `io.BufferedReader` around each one locks it and checks `closed`.
"""

import io
from contextlib import ExitStack

import numpy as np
from numpy.typing import NDArray

from tunstall import _native
from tunstall._arguments import Buffer, write_into
from tunstall._errors import Error
from tunstall._positions import seek_target
from tunstall._reader import Reader

_PIECE = 1 << 20


class _Original(io.RawIOBase):
    mode = "rb"

    def __init__(self, owned: ExitStack, name: object) -> None:
        self._owned, self._position, self.name = owned, 0, name

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def _fill(self, out: NDArray[np.uint8]) -> int:
        """Writes the next bytes to the start of `out`, and moves past them."""
        raise NotImplementedError

    def readinto(self, buffer: Buffer, /) -> int:
        return write_into(buffer, self._fill)

    def close(self) -> None:
        with self._owned:
            super().close()


class RandomAccess(_Original):
    """A reader with a position."""

    def __init__(self, reader: Reader, owned: ExitStack, name: object) -> None:
        super().__init__(owned, name)
        self._reader = reader

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        self._position = seek_target(offset, whence, self._position, len(self._reader))
        return self._position

    def _fill(self, out: NDArray[np.uint8]) -> int:
        out = out[: max(0, len(self._reader) - self._position)]
        if out.size:
            self._position += self._reader.read_into(self._position, out)
        return out.size

    def readall(self) -> bytes:
        rest = self._reader[self._position :]
        self._position += len(rest)
        return rest


class Forward(_Original):
    """The original of a pipe. It claims to seek, as gzip does, so NumPy can step back a little."""

    def __init__(self, decoder: _native.Decoder, owned: ExitStack, name: object) -> None:
        super().__init__(owned, name)
        self._decoder = decoder
        self._failure: Exception | None = None

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        """Moves forward, by decoding, as far as the end."""
        target = seek_target(offset, whence, self._position, 0) if whence != io.SEEK_END else -1
        if target < self._position:
            raise io.UnsupportedOperation(
                "cannot seek backward or from the end in a pipe: copy it to a file first"
            )
        skipped = np.empty(min(target - self._position, _PIECE), np.uint8)
        while self._fill(skipped[: target - self._position]):
            pass
        return self._position

    def _fill(self, out: NDArray[np.uint8]) -> int:
        if out.size == 0:
            return 0
        if self._failure is not None:
            raise self._failure
        # Ctrl-C may come after bytes have left the pipe, and no later read may pass over them.
        self._failure = Error("a read was interrupted, and a pipe cannot go back: open it anew")
        try:
            count = self._decoder.read_into(out)
        except Exception as error:
            self._failure = error
            raise
        self._position += count
        self._failure = None
        return count

    def readall(self) -> bytes:
        rest, piece = io.BytesIO(), np.empty(_PIECE, np.uint8)
        while count := self._fill(piece):
            rest.write(piece.data[:count])
        return rest.getvalue()
