"""Codes that live outside the data that is compressed with them."""

import os
from collections.abc import Callable, Iterable
from typing import Literal, Self, TypeAlias, cast

from tunstall import _native
from tunstall._arguments import Buffer, is_buffer, to_bytes
from tunstall._code import Code
from tunstall._whole_file import write_whole

Mode: TypeAlias = Literal["fast", "balanced", "small"]


class SavedCode:
    """A code that the writer and the reader both have, so that short records need carry no model.

    Make one with `train`, `load` or `from_bytes`, and give it as `code=` to `compress`,
    `decompress` and `Reader`. Any data round-trips under any code, but cannot be read without it.
    A saved code is immutable, and can be pickled, compared and hashed.

    >>> import tunstall
    >>> code = tunstall.SavedCode.train([b"FFFF:FFFFFF,FFFF" * 100])
    >>> tunstall.decompress(tunstall.compress(b"FFF:FF#F", code=code), code=code)
    b'FFF:FF#F'
    """

    __module__ = "tunstall"

    def __init__(self, native: _native.SavedCode) -> None:
        if not isinstance(native, _native.SavedCode):
            raise TypeError("make a SavedCode with train, load or from_bytes")
        self._native = native

    @classmethod
    def train(cls, samples: Buffer | Iterable[Buffer], mode: Mode = "balanced") -> Self:
        """A code for data like the samples, as `tunstall train` makes it.

        Args:
            samples: Buffers or arrays, or just one. Those that are not `bytes` are copied.
            mode: The kind of code, as for `compress`.
        """
        each = [samples] if is_buffer(samples) else samples
        return cls(_native.SavedCode.train(list(map(to_bytes, cast("list[Buffer]", each))), mode))

    @classmethod
    def from_bytes(cls, saved: Buffer) -> Self:
        """Loads what `to_bytes` or `Code.to_bytes` gave."""
        return cls(_native.SavedCode.from_bytes(to_bytes(saved)))

    def to_bytes(self) -> bytes:
        """The code as a file holds it, with a checksum."""
        return self._native.to_bytes()

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Loads what `save`, `tunstall train` or `tunstall build --save` wrote."""
        with open(os.fspath(path), "rb") as file:
            return cls.from_bytes(file.read())

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Writes a file for `load`, or for the command's `--code`.

        If that fails, it leaves no new file, and an old one as it was.

        Raises:
            FileExistsError: Unless `overwrite` is set, since data may depend on the code there.
        """
        write_whole(os.fsdecode(path), self.to_bytes(), overwrite=overwrite)

    def __repr__(self) -> str:
        return f"<tunstall.SavedCode of {len(self.to_bytes())} bytes>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SavedCode):
            return NotImplemented
        return self.to_bytes() == other.to_bytes()

    def __hash__(self) -> int:
        return hash(self.to_bytes())

    def __reduce__(self) -> tuple[Callable[[bytes], Self], tuple[bytes]]:
        return type(self).from_bytes, (self.to_bytes(),)


def native_code(code: SavedCode | Code | None) -> _native.SavedCode | None:
    """The argument `code=` as the compiled module takes it."""
    if code is None:
        return None
    if isinstance(code, SavedCode):
        return code._native
    if isinstance(code, Code):
        return code._saved
    raise TypeError(
        f"code is a {type(code).__name__}: give a Code, or a SavedCode from train or load"
    )
