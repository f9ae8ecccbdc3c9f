"""Callers' binary files, behind the few calls that the compiled module makes."""

import errno
import io
import os
import threading
import time
from typing import Any, Protocol, Self

from tunstall._errors import CorruptError, Error

# The seconds to wait before each new try, when a read brings nothing though bytes are left.
_PAUSES = (0, 0, 0.001, 0.01, 0.05, 0.2)


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | None: ...
    def seek(self, offset: int, whence: int = ..., /) -> object: ...
    def tell(self) -> int: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> int | None: ...


def _require_binary(file: object) -> None:
    if isinstance(file, io.TextIOBase):
        raise TypeError("the file is open for text: open it in binary mode")


class Fetcher:
    """Reads exact ranges of a seekable file, one at a time."""

    def __init__(self, file: Readable) -> None:
        _require_binary(file)
        seekable = getattr(file, "seekable", None)
        if not hasattr(file, "seek") or (seekable is not None and not seekable()):
            raise Error(
                "the file cannot seek, and a Reader needs to seek:"
                " read it into bytes, or copy it to a file"
            )
        self._file = file
        # One for each process: after a fork, the thread that holds the parent's may be gone.
        self._locks: dict[int, threading.Lock] = {}
        file.seek(0, io.SEEK_END)
        self.size = file.tell()

    def fetch(self, position: int, size: int) -> bytes:
        parts, end = [], position + size
        with self._locks.setdefault(os.getpid(), threading.Lock()):
            while position < end:
                parts.append(self._some(position, end - position))
                position += len(parts[-1])
        return b"".join(parts)

    def _some(self, position: int, most: int) -> bytes:
        """At least one byte."""
        pauses = iter(_PAUSES)
        while True:
            self._file.seek(position)
            part = self._file.read(most)
            if part:
                break
            if (pause := next(pauses, None)) is not None:
                time.sleep(pause)
            elif part is None:
                raise BlockingIOError(errno.EAGAIN, "the file has no bytes ready: make it blocking")
            else:
                raise CorruptError(
                    f"the file gives nothing at byte {position} of its {self.size}:"
                    " if it has changed, open a new reader"
                )
        if len(part) > most:
            raise Error(f"the file gave {len(part)} bytes for read({most}): it must read in ranges")
        return part

    def __reduce__(self) -> tuple[type[Self], tuple[Readable]]:
        return type(self), (self._file,)


class Sink:
    """Gives every writable file a `write` that takes everything, and a `flush`."""

    def __init__(self, file: Writable) -> None:
        _require_binary(file)
        self._file: Any = file

    def write(self, data: bytes) -> None:
        while data:
            taken: int | None = self._file.write(data)
            if taken is None and not isinstance(self._file, io.RawIOBase):
                return
            if not taken:
                raise BlockingIOError(errno.EAGAIN, "the file takes no bytes now: make it blocking")
            data = data[taken:]

    def flush(self) -> None:
        if hasattr(self._file, "flush"):
            self._file.flush()
