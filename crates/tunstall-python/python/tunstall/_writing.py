"""The file that `tunstall.open` gives for writing."""

import io
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from tempfile import SpooledTemporaryFile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tunstall import _native
from tunstall._arguments import Buffer, as_array, as_bytes
from tunstall._errors import Error
from tunstall._positions import seek_target

_PIECE = 1 << 20
_HELD_IN_MEMORY = 16 << 20
# Up to this size, making `bytes` of a buffer costs less than the way that needs no copy.
_SHORT_WRITE = 16 << 10

_INTERRUPTED = "a write was interrupted, so the file is incomplete: write it anew"


class Compressing(io.BufferedIOBase):
    """Compresses what is written to it. Closing it closes `owned`."""

    def __init__(self, writer: _native.Writer, owned: ExitStack, name: object, mode: str) -> None:
        self._writer, self._owned, self.name, self.mode = writer, owned, name, mode
        self._lock = threading.RLock()
        # The bytes from the mark on, which may yet be overwritten. The writer has all before it.
        self._held: Any = None
        self._held_length = 0
        self._is_releasing = self._is_closing = self._has_failed = False

    @property
    def _position(self) -> int:
        return self._writer.accepted() + (self._held.tell() if self._held else 0)

    @property
    def _length(self) -> int:
        return self._writer.accepted() + self._held_length

    @contextmanager
    def _writing(self) -> Iterator[None]:
        with self._lock:
            self._require_open()
            if self._has_failed:
                raise Error("an earlier write failed, so the file is incomplete: write it anew")
            try:
                if self._is_releasing:
                    raise Error(_INTERRUPTED)
                yield
            except Exception:
                # A file with a hole is never completed. After Ctrl-C, the next call reports one.
                if self._held or self._is_releasing or self._writer.has_gap():
                    self._has_failed = True
                raise

    def _require_open(self) -> None:
        if self.closed:
            raise Error("I/O operation on closed file: open it anew")

    def writable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def write(self, buffer: Buffer, /) -> int:
        data = buffer if type(buffer) is bytes else _flat(buffer)
        with self._lock:
            is_plain = not (self._held or self._is_releasing or self._has_failed)
            if is_plain and type(data) is bytes and self._writer.gather(data):
                return len(data)
        with self._writing():
            if self._held is None:
                self._writer.write(data)
                return len(data)
            try:
                self._held.write(data)
            finally:
                self._held_length = max(self._held_length, self._held.tell())
        return len(data)

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        """Moves forward, by writing zeros, or back as far as the last mark.

        A seek to the position of the end sets the mark, as `zipfile` does before each header that
        it comes back to.
        """
        with self._lock:
            self._require_open()
            mark, length = self._writer.accepted(), self._length
            target = seek_target(offset, whence, self._position, length)
            if whence == io.SEEK_SET and target == length:
                self._release()
                self._held = SpooledTemporaryFile(_HELD_IN_MEMORY)  # noqa: SIM115
            elif target < mark:
                raise io.UnsupportedOperation(
                    "cannot seek backward while compressing: write to an io.BytesIO first"
                )
            elif self._held:
                self._held.seek(min(target, length) - mark)
            while self._position < target:
                self.write(bytes(min(target - self._position, _PIECE)))
            return target

    def _release(self) -> None:
        """Compresses what has waited since the mark, and moves to the end."""
        if self._held is None:
            return
        with self._writing():
            # These bytes have been accepted, so even Ctrl-C must not pass over them.
            self._is_releasing = True
            held, end = self._held, self._length
            self._held, self._held_length = None, 0
            with held:
                held.seek(0)
                while piece := held.read(_PIECE):
                    self._writer.write(piece)
            # Ctrl-C can lose bytes while they move from memory to the temporary file.
            if self._length != end:
                raise Error(_INTERRUPTED)
            self._is_releasing = False

    def flush(self) -> None:
        """At the end, makes the output so far a complete file. Each flush costs some size."""
        with self._lock:
            # What is compressed cannot be overwritten, so amid a rewrite it must wait.
            if self._position < self._length and not self._is_closing:
                return
            self._release()
            with self._writing():
                self._writer.flush()

    def close(self) -> None:
        with self._lock, self._owned:
            self._is_closing = True
            try:
                # Closing flushes. A file that has failed has been reported already.
                with suppress(Error) if self._has_failed else nullcontext():
                    super().close()
            finally:
                self._has_failed, self._held = True, None
                self._writer.close()


def _flat(buffer: Buffer) -> bytes | NDArray[np.uint8]:
    """A buffer as `bytes` if it is short, and otherwise as a flat array of them."""
    if type(buffer) is bytearray and len(buffer) <= _SHORT_WRITE:
        return bytes(buffer)
    if type(buffer) is memoryview and buffer.format == "B" and buffer.nbytes <= _SHORT_WRITE:
        return buffer.tobytes()
    array = as_array(buffer)
    return array.tobytes() if array.nbytes <= _SHORT_WRITE else as_bytes(array)
