"""Callers' binary files, behind the few calls that the compiled module makes."""

import errno
import io
import os
import stat
import threading
import time
from typing import Any, Protocol, Self

from tunstall._errors import CorruptError, Error

# The seconds to wait before each new try, when a read brings nothing though bytes are left.
_PAUSES = (0, 0, 0.001, 0.01, 0.05, 0.2)
# What HTTP servers answer to a range that they do not serve.
_REFUSING_STATUSES = (400, 403, 405, 416, 501)


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | None: ...
    def seek(self, offset: int, whence: int = ..., /) -> object: ...
    def tell(self) -> int: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> int | None: ...


def _require_binary(file: object) -> None:
    if isinstance(file, io.TextIOBase):
        raise TypeError("the file is open for text: open it in binary mode")


def is_pipe(path: str) -> bool:
    """Whether a path names a pipe or a device, which can only be read forward."""
    mode = os.stat(path).st_mode
    return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))


def _claims_to_seek(file: Readable) -> bool:
    seekable = getattr(file, "seekable", None)
    return hasattr(file, "seek") and (seekable is None or bool(seekable()))


def _is_refusal(error: Exception) -> bool:
    """Whether a file turned down the kind of request, as opposed to failing at it this time."""
    return (
        isinstance(error, ValueError | NotImplementedError)
        or getattr(error, "errno", None) == errno.ESPIPE
        or getattr(error, "status", None) in _REFUSING_STATUSES
    )


def can_seek(file: Readable) -> bool:
    """Tries, since some streams claim to, such as fsspec's from a server that gives no size."""
    _require_binary(file)
    if not _claims_to_seek(file):
        return False
    try:
        file.seek(0, io.SEEK_END)
    except Exception as error:
        if _is_refusal(error):
            return False
        raise
    return True


def _no_bytes_ready() -> BlockingIOError:
    return BlockingIOError(errno.EAGAIN, "the file has no bytes ready: make it blocking")


def _too_many(count: int, most: int) -> Error:
    return Error(f"the file gave {count} bytes for read({most}): it must read in ranges")


def read_some(file: Readable, most: int) -> bytes:
    """The next bytes of a file, or none at its end."""
    part = file.read(most)
    if part is None:
        raise _no_bytes_ready()
    if len(part) > most:
        raise _too_many(len(part), most)
    return bytes(part)


class Fetcher:
    """Reads exact ranges of a seekable file, one at a time. If it refuses them, reads it whole."""

    def __init__(self, file: Readable) -> None:
        _require_binary(file)
        if not _claims_to_seek(file):
            raise Error(
                "the file cannot seek, and a Reader needs to seek:"
                " read it into bytes, copy it to a file, or read it forward with tunstall.open"
            )
        self._file = file
        # One for each process: after a fork, the thread that holds the parent's may be gone.
        self._locks: dict[int, threading.Lock] = {}
        self._whole = None if can_seek(file) else bytes(file.read(-1) or b"")
        self.size = file.tell() if self._whole is None else len(self._whole)

    @property
    def file(self) -> Readable:
        return self._file

    def fetch(self, position: int, size: int) -> bytes:
        with self._locks.setdefault(os.getpid(), threading.Lock()):
            if self._whole is None:
                try:
                    return self._range(position, position + size)
                except Exception as error:
                    self._whole = self._everything() if _is_refusal(error) else None
                    if self._whole is None:
                        raise
            return self._whole[position : position + size]

    def _everything(self) -> bytes | None:
        """`None` if this fails too, which leaves the first failure to be reported."""
        try:
            self._file.seek(0)
            whole = self._file.read(-1)
        except Exception:
            return None
        return bytes(whole) if whole is not None and len(whole) == self.size else None

    def _range(self, position: int, end: int) -> bytes:
        parts = []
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
                raise _no_bytes_ready()
            else:
                raise CorruptError(
                    f"the file gives nothing at byte {position} of its {self.size}:"
                    " if it has changed, open a new reader"
                )
        if len(part) > most:
            raise _too_many(len(part), most)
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
            if taken < 0:
                raise OSError(errno.EIO, f"the file's write returned {taken}: it must give a count")
            data = data[taken:]

    def flush(self) -> None:
        if hasattr(self._file, "flush"):
            self._file.flush()
