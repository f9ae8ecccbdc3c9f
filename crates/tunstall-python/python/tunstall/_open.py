"""Compressed files that read and write as the original, like those of `gzip.open`."""

import builtins
import io
import os
from contextlib import ExitStack
from functools import partial
from typing import Any, Literal, TypeAlias, overload

from tunstall import _native
from tunstall._arguments import whole
from tunstall._base import Base, Bases, base_for_reading, base_for_writing, bases_of
from tunstall._code import Code
from tunstall._compress import encoding_for
from tunstall._errors import Error
from tunstall._file_objects import Readable, Sink, Writable, can_seek, is_pipe, read_some
from tunstall._reader import Reader
from tunstall._reading import Forward, RandomAccess
from tunstall._saved import Mode, SavedCode, native_code
from tunstall._writing import Compressing

_File: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes] | Readable | Writable

# Long enough to spread a call's cost over short reads, and short enough to keep a seek cheap.
_READ_AHEAD = 32 << 10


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
    base: Base = None,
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
    base: Base = None,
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
    base: Base = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> io.BufferedIOBase | io.TextIOWrapper:
    """Opens a compressed file as if it were the original, as `gzip.open` does.

    A reading file seeks anywhere, and decodes only what is read. On a pipe it only moves forward.
    A writing file seeks forward, or back to the last `seek(tell())` as `zipfile` does, and is
    complete once it is flushed or closed.

    >>> import io, tunstall
    >>> compressed = io.BytesIO()
    >>> with tunstall.open(compressed, "wb") as file:
    ...     file.write(b"abracadabra")
    11
    >>> with tunstall.open(compressed) as file:
    ...     file.seek(4), file.read(3)
    (4, b'cad')

    Args:
        file: A path, or a binary file object, which is left open.
        mode: "r", "w", "x" or "a", and then "b", the default, or "t" for text.
        compression: For writing, "fast", "balanced" or "small".
        element_size: For writing, as in `compress`. So is `codeword_bits`.
        threads: How many threads to use, or 0 for one on each core.
        code: A saved code, as in `compress`.
        base: Earlier data that the file is stored against, as in `compress`.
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
    bases = bases_of(base, code)
    if access == "r":
        binary = io.BufferedReader(_original(file, name, threads, code, bases), _READ_AHEAD)
    else:
        old = base_for_writing(bases, file)
        options = encoding_for(None, compression, element_size, threads, code, codeword_bits, old)
        _native.check_options(options)
        with ExitStack() as owned:
            output = owned.enter_context(builtins.open(file, access + "b")) if is_path else file
            writer = _native.Writer.open(Sink(output), options)
            binary = Compressing(writer, owned.pop_all(), name, access + "b")
    return io.TextIOWrapper(binary, encoding, errors, newline) if kind == "t" else binary


def _original(
    file: str | Readable,
    name: object,
    threads: int,
    code: SavedCode | Code | None,
    bases: Bases | None,
) -> RandomAccess | Forward:
    decoding = whole("threads", threads), native_code(code), base_for_reading(bases, file)
    is_seekable = not is_pipe(file) if isinstance(file, str) else can_seek(file)
    with ExitStack() as owned:
        if is_seekable:
            reader = owned.enter_context(Reader(file, threads=threads, code=code, base=bases))
            return RandomAccess(reader, owned.pop_all(), name)
        pipe = owned.enter_context(builtins.open(file, "rb")) if isinstance(file, str) else file
        decoder = _native.Decoder.open(partial(read_some, pipe), decoding)
        return Forward(decoder, owned.pop_all(), name)
