"""Finding and opening a model's files: one or many shards, each compressed or plain."""

import json
import os
import reprlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import NoReturn, TypeAlias

from tunstall._errors import CorruptError, Error
from tunstall._reader import PlainReader, Reader
from tunstall._safetensors_header import Entry, read_header, starts_with_header
from tunstall._sources import Source

# `Reader`, with the caller's options.
Opener: TypeAlias = Callable[[Source], Reader]

EXTENSION = ".tun"
_USUAL_NAMES = ("model.safetensors", "model.safetensors.index.json")


@dataclass(frozen=True)
class Shard:
    reader: Reader
    # In the order of their bytes.
    entries: dict[str, Entry]
    metadata: dict[str, str] | None


def stored_as(path: Path) -> Path | None:
    """The file, or the same with `.tun` added. If there are both, the one modified later."""
    found = [it for it in (path, path.with_name(path.name + EXTENSION)) if it.is_file()]
    return max(found, key=lambda it: it.stat().st_mtime_ns, default=None)


def open_shards(source: Source, opener: Opener) -> list[Shard]:
    """The shards of a file, an index or a folder. No two have a tensor of the same name."""
    if isinstance(source, str | os.PathLike):
        path = Path(os.fsdecode(source))
        if path.is_dir():
            source = path = weights_in(path)
        if is_index(path):
            return _indexed_shards(path, opener)
    return [_open_shard(source, opener)]


def is_index(path: Path) -> bool:
    return path.name.lower().removesuffix(EXTENSION).endswith(".json")


def weights_in(folder: Path, names: tuple[str, ...] = _USUAL_NAMES) -> Path:
    """The first of these files that the folder has."""
    for name in names:
        if found := stored_as(folder / name):
            return found
    raise FileNotFoundError(
        f"{str(folder)!r} has no {' or '.join(names)}, with or without {EXTENSION}:"
        " check that it is the folder of a model in the safetensors format"
    )


def read_whole(path: Path, opener: Opener) -> bytes:
    """A short file, which is compressed if its name says so."""
    return opener(path)[:] if path.suffix == EXTENSION else path.read_bytes()


def _open_shard(source: Source, opener: Opener) -> Shard:
    # Compressed data is known by its checksums, so it is tried first.
    try:
        reader = opener(source)
    except Error as refusal:
        try:
            reader = PlainReader(source)
        except Error:
            raise refusal from None
        if not starts_with_header(reader):
            if "not a tunstall file" in str(refusal):
                raise CorruptError(
                    "not a tunstall file, and not a safetensors file either:"
                    " check that it is the model, and that it was downloaded whole"
                ) from None
            raise
    return Shard(reader, *read_header(reader))


def _indexed_shards(index: Path, opener: Opener) -> list[Shard]:
    places = read_index(index, opener)
    shards, homes = {}, dict[str, str]()
    for file in sorted(set(places.values())):
        path = stored_as(index.parent / file)
        if path is None:
            raise FileNotFoundError(
                f"{str(index)!r} lists the shard {file!r}, which is not beside it, with or without"
                f" {EXTENSION}: copy the whole folder"
            )
        try:
            shards[file] = _open_shard(path, opener)
        except Error as error:
            raise type(error)(f"{str(path)!r}: {error}") from None
        for name in shards[file].entries:
            if homes.setdefault(name, file) != file:
                _refuse(index, f"tensor {name!r} is in both {homes[name]!r} and {file!r}")
    for name, file in places.items():
        if homes.get(name) != file:
            _refuse(index, f"tensor {reprlib.repr(name)} is not in {file!r}")
    return list(shards.values())


def read_index(index: Path, opener: Opener) -> dict[str, str]:
    """The file that holds each tensor."""
    text = read_whole(index, opener)
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        _refuse(index, f"it is not JSON ({error})")
    places = content.get("weight_map") if isinstance(content, dict) else None
    if not (isinstance(places, dict) and places):
        _refuse(index, "it has no weight_map from tensors to files")
    for name, file in places.items():
        parts = PurePosixPath(file.replace("\\", "/")).parts if isinstance(file, str) else ()
        if not parts or parts[0].startswith("/") or ".." in parts or ":" in parts[0]:
            place = reprlib.repr(file)
            _refuse(index, f"tensor {reprlib.repr(name)} is in {place}, not a file of its folder")
    return places


def _refuse(index: Path, cause: str) -> NoReturn:
    raise CorruptError(
        f"{str(index)!r} is not an index of the shards beside it: {cause};"
        " get a sound copy of the model"
    ) from None
