"""The calls of `safetensors.torch`, for compressed files. The readers take plain files too."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING

from tunstall import safetensors
from tunstall._arguments import Buffer
from tunstall._base import Base
from tunstall._frameworks import Device, import_extra
from tunstall._saved import Mode
from tunstall._sources import Source

if TYPE_CHECKING:
    import torch
else:
    torch = import_extra("torch", "torch")

__all__ = ["load", "load_file", "save", "save_file"]


def save_file(
    tensors: Mapping[str, torch.Tensor],
    filename: str | os.PathLike[str],
    metadata: Mapping[str, str] | None = None,
    *,
    mode: Mode = "balanced",
    threads: int = 0,
    base: Base = None,
) -> None:
    """Saves tensors in a compressed file, whose original is the file that `safetensors` writes.

    The file appears whole or not at all. Tensors are read a few MiB at a time, from any device.
    They may have gaps, and those that share memory are each stored in full.

    Args:
        tensors: The tensors, by name.
        filename: The path, which is used as it is: add `.tun` yourself.
        metadata: Free text for the header.
        mode: "fast", "balanced" or "small".
        threads: How many threads to use, or 0 for one on each core. The result is the same.
        base: An earlier model to store differences from, as in `tunstall.compress`.
    """
    safetensors.save_file(tensors, filename, metadata, mode=mode, threads=threads, base=base)


def save(
    tensors: Mapping[str, torch.Tensor],
    metadata: Mapping[str, str] | None = None,
    *,
    mode: Mode = "balanced",
    threads: int = 0,
    base: Base = None,
) -> bytes:
    """The bytes that `save_file` writes."""
    return safetensors.save(tensors, metadata, mode=mode, threads=threads, base=base)


def load_file(
    filename: Source,
    device: Device = "cpu",
    *,
    backend: str = "mmap",
    threads: int = 0,
    base: Base = None,
) -> dict[str, torch.Tensor]:
    """Every tensor of a model, by name. The arguments are those of `safe_open`."""
    return safetensors.load_file(filename, "pt", device, threads=threads, base=base)


def load(data: Buffer, *, threads: int = 0, base: Base = None) -> dict[str, torch.Tensor]:
    """Every tensor of what `save` returned, by name."""
    return load_file(data, threads=threads, base=base)
