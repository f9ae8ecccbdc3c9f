"""What can be read at any position: a path, a buffer or a seekable file."""

import os
from contextlib import suppress
from typing import TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from tunstall import _native
from tunstall._arguments import Buffer, as_array, as_bytes, is_buffer
from tunstall._errors import Error
from tunstall._file_objects import Fetcher, Readable, is_pipe

Source: TypeAlias = Buffer | str | os.PathLike[str] | Readable
# A source in a form that can be pickled and opened anew. A path is a full one.
Stored: TypeAlias = str | bytes | NDArray[np.uint8] | Fetcher


def stored_form(source: Source, name: str = "source") -> Stored:
    if isinstance(source, str | os.PathLike):
        return regular_file(os.fsdecode(source))
    if isinstance(source, bytes):
        return source
    if is_buffer(source):
        return as_bytes(as_array(cast("Buffer", source)))
    if hasattr(source, "read"):
        return Fetcher(cast("Readable", source))
    raise TypeError(f"{name} is a {type(source).__name__}: give a buffer, a path or a binary file")


def native_form(source: Stored) -> "_native._Source":
    return (source.size, source.fetch) if isinstance(source, Fetcher) else source


def regular_file(path: str) -> str:
    """The full path of a file that can be read at any position. Raises what `open` would."""
    # Checked before opening, since opening a pipe waits for a writer.
    if is_pipe(path):
        raise Error(
            f"{path!r} is a pipe or a device, and a Reader needs to seek:"
            " read it into bytes, copy it to a file, or read it forward with tunstall.open"
        )
    with open(path, "rb"):
        return os.path.realpath(path)


def overlaps(source: Stored | None, out: NDArray[np.uint8]) -> bool:
    return isinstance(source, np.ndarray) and np.may_share_memory(source, out)


def _file_status(file: object) -> os.stat_result | None:
    """That of the file of the system behind a path, a file object or a `numpy.memmap`, if any."""
    file = file.file if isinstance(file, Fetcher) else file
    while isinstance(file, np.ndarray) and not isinstance(file, np.memmap):
        file = file.base
    with suppress(OSError, AttributeError, ValueError):
        return os.stat(file.fileno())  # type: ignore[attr-defined]
    for path in file, getattr(file, "filename", None), getattr(file, "name", None):
        if isinstance(path, str | os.PathLike):
            with suppress(OSError, ValueError):
                return os.stat(path)
    return None


def is_same_file(source: Stored, file: object) -> bool:
    if isinstance(source, Fetcher) and source.file is file:
        return True
    one, other = _file_status(source), _file_status(file)
    return one is not None and other is not None and os.path.samestat(one, other)
