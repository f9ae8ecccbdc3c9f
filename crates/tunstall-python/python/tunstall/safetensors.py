"""Reads and writes compressed `.safetensors` files with the calls of the `safetensors` package."""

import os
import reprlib
from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from tunstall._arena import arena_for
from tunstall._arguments import Buffer
from tunstall._base import Base, bases_of
from tunstall._code import Code
from tunstall._errors import Error
from tunstall._frameworks import FRAMEWORKS, Device, Framework
from tunstall._model_files import Shard, open_shards
from tunstall._reader import Reader
from tunstall._safetensors_header import TYPES, Entry
from tunstall._saved import Mode, SavedCode
from tunstall._saving import save_to_bytes, save_to_file
from tunstall._selection import StoredArray, in_pairs
from tunstall._sources import Source
from tunstall._tensors import Tensor

__all__ = ["SafetensorError", "TensorSlice", "load", "load_file", "safe_open", "save", "save_file"]

# The name that programs written for `safetensors` catch.
SafetensorError = Error


class TensorSlice:
    """A tensor that is not read yet. Indexing it decodes only what the index needs."""

    def __init__(self, reader: Reader, entry: Entry, framework: Framework) -> None:
        self._reader, self._entry, self._framework = reader, entry, framework

    def get_shape(self) -> list[int]:
        """The length of each axis."""
        return list(self._entry.shape)

    def get_dtype(self) -> str:
        """The file's name for the type, such as "BF16"."""
        return self._entry.dtype

    @cached_property
    def _stored(self) -> StoredArray:
        shape, dtype = self._framework.layout(self._entry)
        _require_possible(shape, dtype)
        return StoredArray(self._reader, self._entry.start, shape, dtype, self._framework.rule)

    def __getitem__(self, key: object) -> Tensor:
        stored, framework = self._stored, self._framework
        if key is ...:
            return framework.tensor(stored.read(), self._entry)
        key = framework.key(key)
        if TYPES[self._entry.dtype].bits < 8:
            key = in_pairs(key, self._entry.shape)
        return framework.tensor(stored.select(key), self._entry)

    def _from_bytes(self, content: NDArray[np.uint8]) -> Tensor:
        """The tensor, in the memory that its bytes have been read into."""
        array = content.view(self._stored.dtype).reshape(self._stored.shape)
        return self._framework.tensor(array if array.flags.aligned else array.copy(), self._entry)


def _require_possible(shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    # Every NumPy allows 32 dimensions, and only an empty tensor can claim more than its file holds.
    if len(shape) <= 32 and 0 not in shape:
        return
    try:
        np.empty(shape if 0 in shape else (1,) * len(shape), dtype)
    except (ValueError, OverflowError) as error:
        raise Error(
            f"NumPy has no array of the shape {reprlib.repr(shape)} ({error}):"
            " read this tensor's bytes with a Reader"
        ) from None


class safe_open:
    """A model's tensors, compressed or plain. It can be shared between threads, and pickled.

    Args:
        filename: A path, or anything else that a `Reader` takes. The path may also be that of an
            index of shards, or of a folder with `model.safetensors` or its index.
        framework: "numpy", or "pt" for PyTorch.
        device: Where PyTorch puts the tensors.
        backend: Has no effect. It is here for programs written for `safetensors`.
        threads: How many threads a long read uses, or 0 for one on each core.
        code: The code that the file was compressed with, if any.
        base: What the model was stored against, as in `tunstall.compress`.

    Raises:
        CorruptError: If the file is damaged, or its original is not a safetensors file.
    """

    def __init__(
        self,
        filename: Source,
        framework: str,
        device: Device = "cpu",
        *,
        backend: str = "mmap",
        threads: int = 1,
        code: SavedCode | Code | None = None,
        base: Base = None,
    ) -> None:
        if framework not in FRAMEWORKS:
            raise Error(f"the framework is {framework!r}: use 'numpy' or 'pt'")
        self._framework = FRAMEWORKS[framework](device)
        shards = open_shards(
            filename, partial(Reader, threads=threads, code=code, base=bases_of(base, code))
        )
        self._shards: list[Shard] | None = shards
        self._places = {name: at for at, shard in enumerate(shards) for name in shard.entries}

    def _open_shards(self) -> list[Shard]:
        if self._shards is None:
            raise Error("the file is closed: open it anew")
        return self._shards

    def keys(self) -> list[str]:
        """The tensors' names, sorted."""
        return sorted(self.offset_keys())

    def offset_keys(self) -> list[str]:
        """The tensors' names, in the order of their bytes."""
        self._open_shards()
        return list(self._places)

    def metadata(self) -> dict[str, str] | None:
        """The header's free text, if it has any. That of shards is merged."""
        found = [shard.metadata for shard in self._open_shards() if shard.metadata is not None]
        return {key: text for part in found for key, text in part.items()} if found else None

    def get_slice(self, name: str) -> TensorSlice:
        """A tensor to take parts of. It keeps the file open for as long as it lives."""
        shards = self._open_shards()
        if name not in self._places:
            raise Error(f"the file does not contain tensor {name!r}: keys() lists those it has")
        shard = shards[self._places[name]]
        return TensorSlice(shard.reader, shard.entries[name], self._framework)

    def get_tensor(self, name: str) -> Tensor:
        """A whole tensor, in memory of its own."""
        return self.get_slice(name)[...]

    def get_tensors(self) -> dict[str, Tensor]:
        """Every tensor, by name. Each gives its memory back when it is dropped."""
        tensors: dict[str, Tensor] = {}
        for shard in self._open_shards():
            slices = {name: self.get_slice(name) for name in shard.entries}
            # On their way to another device, tensors pass through main memory one at a time.
            arena = arena_for(len(shard.reader)) if self._framework.is_on_cpu else None
            if arena is None:
                tensors |= {name: part[...] for name, part in slices.items()}
                continue
            start = min((entry.start for entry in shard.entries.values()), default=0)
            shard.reader.read_into(start, arena.bytes[start:])
            for name, entry in shard.entries.items():
                tensors[name] = slices[name]._from_bytes(arena.claim(entry.start, entry.stop))
        return tensors

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._shards = None


def load_file(
    filename: Source,
    framework: str | Device = "numpy",
    device: Device = "cpu",
    *,
    backend: str = "mmap",
    threads: int = 1,
    code: SavedCode | Code | None = None,
    base: Base = None,
) -> dict[str, Tensor]:
    """Every tensor of a model, by name. The arguments are those of `safe_open`.

    A device in place of the framework means PyTorch, as in `safetensors.torch.load_file`.
    """
    if _is_device(framework):
        framework, device = "pt", framework
    with safe_open(filename, framework, device, threads=threads, code=code, base=base) as model:
        return model.get_tensors()


def _is_device(framework: object) -> bool:
    """By the names that `safetensors` takes, so that a misspelt framework is reported as one."""
    kinds = ("cpu", "cuda", "mps", "xpu", "npu", "xla", "mlu", "musa", "hpu", "meta")
    return not isinstance(framework, str) or framework.partition(":")[0] in kinds


def load(data: Buffer, *, threads: int = 1, base: Base = None) -> dict[str, NDArray[Any]]:
    """Every array of what `save` returned, by name."""
    return load_file(data, threads=threads, base=base)


def save_file(
    tensor_dict: Mapping[str, Tensor],
    filename: str | os.PathLike[str],
    metadata: Mapping[str, str] | None = None,
    *,
    mode: Mode = "balanced",
    threads: int = 0,
    base: Base = None,
) -> None:
    """Saves arrays in a compressed file, whose original is the file that `safetensors` writes.

    The file appears whole or not at all. Arrays are read where they lie, a few MiB at a time.

    Args:
        tensor_dict: The arrays, by name.
        filename: The path, which is used as it is: add `.tun` yourself.
        metadata: Free text for the header.
        mode: "fast", "balanced" or "small".
        threads: How many threads to use, or 0 for one on each core. The result is the same.
        base: An earlier model to store differences from, as in `tunstall.compress`.
    """
    save_to_file(tensor_dict, filename, metadata, mode, threads, base)


def save(
    tensor_dict: Mapping[str, Tensor],
    metadata: Mapping[str, str] | None = None,
    *,
    mode: Mode = "balanced",
    threads: int = 0,
    base: Base = None,
) -> bytes:
    """The bytes that `save_file` writes."""
    return save_to_bytes(tensor_dict, metadata, mode, threads, base)
