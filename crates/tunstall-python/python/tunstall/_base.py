"""The argument `base=`: the earlier data that a file is stored against."""

import os
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, Protocol, TypeAlias, TypeGuard, cast

import numpy as np
from numpy.typing import NDArray

from tunstall import _native
from tunstall._code import Code
from tunstall._errors import Error
from tunstall._saved import SavedCode, native_code
from tunstall._sources import (
    Source,
    Stored,
    is_same_file,
    native_form,
    overlaps,
    regular_file,
    stored_form,
)


class OpenReader(Protocol):
    """A `Reader`, which itself takes a base."""

    @property
    def _reader(self) -> _native.Reader: ...
    def _sources(self) -> Iterator[Stored]: ...
    def __copy__(self) -> "OpenReader": ...


_Link: TypeAlias = Source | OpenReader
# One base, or a chain of them.
Base: TypeAlias = "_Link | list[Any] | tuple[_Link, ...] | Bases | None"


class Bases:
    """A chain as the caller gave it. In a folder, each file finds a base of its own."""

    def __init__(self, links: Sequence[_Link], code: SavedCode | Code | None) -> None:
        self._links, self._code = [_kept(link) for link in links], code
        # By the files that were found for each link. The shards of a model share one.
        self._opened: dict[tuple[tuple[str, ...], ...], _native.Base] = {}

    def _files(self, name: str) -> tuple[tuple[str, ...], ...]:
        return tuple(
            tuple(map(str, _native.base_files(name, link))) if isinstance(link, str) else ()
            for link in self._links
        )

    def native(self, name: str) -> _native.Base | None:
        """The base of a file of this name, which is empty if it has none."""
        files = self._files(name)
        if files not in self._opened:
            links: list[list[_native.Reader | _native._Source]] = [
                [*shards] if isinstance(link, str) else [_native_link(link)]
                for link, shards in zip(self._links, files, strict=True)
                if shards or not isinstance(link, str)
            ]
            if not links:
                return None
            self._opened[files] = _native.open_base(links, (1, native_code(self._code), None))
        return self._opened[files]

    def sources(self) -> Iterator[Stored]:
        """All that the bases which have been opened are read from."""
        yield from (path for files in self._opened for shards in files for path in shards)
        for link in self._links:
            yield from link._sources() if _is_reader(link) else [cast("Stored", link)]

    @cached_property
    def buffers(self) -> list[Stored]:
        """Those of the sources that a caller could write to."""
        return [source for source in self.sources() if isinstance(source, np.ndarray)]

    def __getstate__(self) -> dict[str, Any]:
        return {"_links": self._links, "_code": self._code, "_opened": {}}


def bases_of(base: Base, code: SavedCode | Code | None = None) -> Bases | None:
    if base is None or isinstance(base, Bases):
        return base
    return Bases(links, code) if (links := links_of(base)) else None


def links_of(base: Base) -> list[Any]:
    return list(base) if isinstance(base, list | tuple) else [] if base is None else [base]


def name_of(file: object) -> str:
    """The name under which a file is looked up in a base's folder."""
    name = file if isinstance(file, str | os.PathLike) else getattr(file, "name", None)
    return os.path.basename(os.fsdecode(name)) if isinstance(name, str | os.PathLike) else ""


def base_for_reading(bases: Bases | None, file: object = None) -> _native.Base | None:
    return None if bases is None else bases.native(name_of(file))


def base_for_writing(bases: Bases | None, file: object = None) -> _native.Base | None:
    """Refuses a `file` that is one of the bases. A path must be a `str`."""
    if bases is None:
        return None
    base = bases.native(name_of(file))
    if base is None:
        raise Error(f"the base folder has no file or model for {name_of(file)!r}: name the file")
    if file is not None and any(is_same_file(source, file) for source in bases.sources()):
        raise Error(
            "the output is also its own base, without which it could not be read:"
            " write to another file"
        )
    folder = (os.path.dirname(file) or os.curdir) if isinstance(file, str) else None
    if folder and any(is_same_file(source, folder) for source in bases.sources()):
        raise Error(
            f"{file!r} is in the base folder, where it would be taken for its own base:"
            " write to another folder, or name the base's file"
        )
    return base


def require_apart(bases: Bases | None, out: NDArray[np.uint8]) -> None:
    if bases is not None and any(overlaps(source, out) for source in bases.buffers):
        raise Error("out overlaps the base, which is read meanwhile: give a buffer of its own")


def _is_reader(link: object) -> TypeGuard[OpenReader]:
    return hasattr(type(link), "_sources")


def _kept(link: _Link) -> Stored | OpenReader:
    """The form in which a link of a chain is held for later reads."""
    # A file of `tunstall.open` has a reader, which knows all that it reads from.
    if _is_reader(inner := getattr(getattr(link, "raw", None), "_reader", None)):
        link = inner
    if _is_reader(link):
        # The caller may close the reader that they gave.
        return link.__copy__()
    if not isinstance(link, str | os.PathLike):
        return stored_form(cast("Source", link), "base")
    if not os.path.isdir(path := os.fsdecode(link)):
        regular_file(path)
    # Symbolic links are kept: in the hub's cache, only an index's link has the shards beside it.
    return os.path.join(os.getcwd(), path)


def _native_link(link: Stored | OpenReader) -> "_native.Reader | _native._Source":
    return link._reader if _is_reader(link) else native_form(cast("Stored", link))
