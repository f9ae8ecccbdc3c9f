"""Compressed files that read and write as the original, like those of `gzip.open`."""

import builtins
import io
import operator
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from tempfile import SpooledTemporaryFile
from typing import Any, Literal, TypeAlias, overload

from tunstall import _native
from tunstall._arguments import Buffer, as_array, as_bytes
from tunstall._code import Code
from tunstall._compress import encoding_for
from tunstall._errors import Error
from tunstall._file_objects import Readable, Sink, Writable
from tunstall._reader import Reader
from tunstall._saved import Mode, SavedCode

_File: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes] | Readable | Writable

# Long enough to spread a call's cost over short reads, and short enough to keep a seek cheap.
_READ_AHEAD = 32 << 10
_PIECE = 1 << 20
_HELD_IN_MEMORY = 16 << 20


def _target(offset: int, whence: int, position: int, length: int) -> int:
    """Where a seek leads."""
    origins = {io.SEEK_SET: 0, io.SEEK_CUR: position, io.SEEK_END: length}
    if whence not in origins:
        raise Error(f"whence is {whence!r}: use 0, 1 or 2")
    target = origins[whence] + operator.index(offset)
    if not 0 <= target < 2**63:
        raise Error(f"cannot seek to {target}: use a position from 0 to 2^63 - 1")
    return target


class _Decompressed(io.RawIOBase):
    """A reader with a position. The `io.BufferedReader` around it locks it and checks `closed`."""

    mode = "rb"

    def __init__(self, reader: Reader, name: object) -> None:
        self._reader, self._position, self.name = reader, 0, name

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        self._position = _target(offset, whence, self._position, len(self._reader))
        return self._position

    def readinto(self, buffer: Buffer, /) -> int:
        out = as_bytes(as_array(buffer))[: max(0, len(self._reader) - self._position)]
        if out.size:
            self._position += self._reader.read_into(self._position, out)
        return out.size

    def readall(self) -> bytes:
        rest = self._reader[self._position :]
        self._position += len(rest)
        return rest

    def close(self) -> None:
        self._reader.close()
        super().close()


class _Compressing(io.BufferedIOBase):
    """Compresses what is written to it. Closing it closes `owned`."""

    def __init__(self, writer: _native.Writer, owned: ExitStack, name: object, mode: str) -> None:
        self._writer: _native.Writer | None = writer
        self._owned, self._position, self.name, self.mode = owned, 0, name, mode
        self._lock = threading.RLock()
        # The bytes from the mark on, which may yet be overwritten.
        self._held: Any = None
        self._mark = self._length = 0
        self._is_releasing = False

    @contextmanager
    def _writing(self) -> Iterator[_native.Writer]:
        with self._lock:
            self._require_open()
            if self._writer is None:
                raise Error("an earlier write failed, so the file is incomplete: write it anew")
            writer = self._writer
            try:
                if self._is_releasing:
                    raise Error("a write was interrupted, so the file is incomplete: write it anew")
                yield writer
            except Exception:
                # A file with a hole is never completed. After Ctrl-C, the next call reports one.
                if self._held or self._is_releasing or writer.has_gap():
                    self._writer = None
                raise

    def _require_open(self) -> None:
        if self.closed:
            raise Error("I/O operation on closed file: open it anew")

    def writable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def write(self, buffer: Buffer, /) -> int:
        data = as_bytes(as_array(buffer))
        with self._writing() as writer:
            try:
                (self._held or writer).write(data)
            finally:
                self._position = writer.accepted() + (self._held.tell() if self._held else 0)
                self._length = max(self._length, self._position)
        return data.size

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        """Moves forward, by writing zeros, or back as far as the last mark.

        A seek to the position of the end sets the mark, as `zipfile` does before each header that
        it comes back to.
        """
        with self._lock:
            self._require_open()
            target = _target(offset, whence, self._position, self._length)
            if whence == io.SEEK_SET and target == self._length:
                self._release()
                self._held, self._mark = SpooledTemporaryFile(_HELD_IN_MEMORY), target  # noqa: SIM115
            elif target < (self._mark if self._held else self._length):
                raise io.UnsupportedOperation(
                    "cannot seek backward while compressing: write to an io.BytesIO first"
                )
            elif self._held:
                self._position = self._mark + self._held.seek(
                    min(target, self._length) - self._mark
                )
            while self._position < target:
                self.write(bytes(min(target - self._position, _PIECE)))
            return target

    def _release(self) -> None:
        """Compresses what has waited since the mark, and moves to the end."""
        if self._held is None:
            return
        with self._writing() as writer, self._held as held:
            # These bytes have been accepted, so even Ctrl-C must not pass over them.
            self._is_releasing = True
            self._held, self._position = None, self._length
            held.seek(0)
            while piece := held.read(_PIECE):
                writer.write(as_array(piece))
            self._is_releasing = False

    def flush(self) -> None:
        """At the end, makes the output so far a complete file. Each flush costs some size."""
        with self._lock:
            # What is compressed cannot be overwritten, so amid a rewrite it must wait.
            if self._position < self._length:
                return
            self._release()
            with self._writing() as writer:
                writer.flush()

    def close(self) -> None:
        with self._lock, self._owned:
            self._position = self._length
            # Closing flushes. A writer that is lost has been reported already.
            with suppress(Error) if self._writer is None else nullcontext():
                super().close()
            self._writer = None


@overload
def open(
    file: _File,
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = "rb",
    compression: Mode = "balanced",
    *,
    element_size: int | None = None,
    codeword_bits: int = 14,
    threads: int = 1,
    code: SavedCode | Code | None = None,
) -> io.BufferedIOBase: ...
@overload
def open(
    file: _File,
    mode: Literal["rt", "wt", "xt", "at"],
    compression: Mode = "balanced",
    *,
    element_size: int | None = None,
    codeword_bits: int = 14,
    threads: int = 1,
    code: SavedCode | Code | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> io.TextIOWrapper: ...
def open(
    file: Any,
    mode: str = "rb",
    compression: Mode = "balanced",
    *,
    element_size: int | None = None,
    codeword_bits: int = 14,
    threads: int = 1,
    code: SavedCode | Code | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> io.BufferedIOBase | io.TextIOWrapper:
    """Opens a compressed file as if it were the original, as `gzip.open` does.

    A reading file seeks anywhere, and decodes only what is read. A writing file seeks forward, or
    back to the last `seek(tell())` as `zipfile` does, and is complete once it is flushed or closed.

    >>> import io, tunstall
    >>> compressed = io.BytesIO()
    >>> with tunstall.open(compressed, "wb") as file:
    ...     file.write(b"abracadabra")
    11
    >>> with tunstall.open(compressed) as file:
    ...     file.seek(4), file.read(3)
    (4, b'cad')

    Args:
        file: A path, or a binary file object, which is left open. To be read, it must be seekable.
        mode: "r", "w", "x" or "a", and then "b", the default, or "t" for text.
        compression: For writing, "fast", "balanced" or "small".
        element_size: For writing, as in `compress`. So is `codeword_bits`.
        threads: How many threads to use, or 0 for one on each core.
        code: A saved code, as in `compress`.
        encoding: For text, as in the built-in `open`. So are `errors` and `newline`.
    """
    access, kind = mode[:1], mode[1:]
    if access not in ("r", "w", "x", "a") or kind not in ("", "b", "t"):
        raise Error(f"mode is {mode!r}: use r, w, x or a, and then b or t")
    if kind == "t":
        # Every argument is checked before a file is emptied.
        encoding = io.text_encoding(encoding)
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    elif (encoding, errors, newline) != (None, None, None):
        raise Error(f"encoding, errors and newline are for text: use mode '{access}t'")
    is_path = isinstance(file, str | bytes | os.PathLike)
    if not (is_path or hasattr(file, "read" if access == "r" else "write")):
        raise TypeError(f"file is a {type(file).__name__}: give a path or a binary file object")
    file = os.fsdecode(file) if is_path else file
    name = file if is_path else getattr(file, "name", None)

    binary: Any
    if access == "r":
        reader = Reader(file, threads=threads, code=code)
        binary = io.BufferedReader(_Decompressed(reader, name), _READ_AHEAD)
    else:
        options = encoding_for(None, compression, element_size, threads, code, codeword_bits)
        _native.check_options(options)
        with ExitStack() as owned:
            output = owned.enter_context(builtins.open(file, access + "b")) if is_path else file
            writer = _native.Writer.open(Sink(output), options)
            binary = _Compressing(writer, owned.pop_all(), name, access + "b")
    return io.TextIOWrapper(binary, encoding, errors, newline) if kind == "t" else binary
