"""The `numcodecs` codec "tunstall", which is how arrays of Zarr format 2 are compressed."""

from typing import Any, Self

import numpy as np
from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray

from tunstall import Error, Mode, _native, compress, decompress
from tunstall._arguments import Buffer, whole
from tunstall._compress import encoding_for
from tunstall._configuration import settings_in

__all__ = ["Tunstall"]


class Tunstall(Codec):
    """Compresses chunks with `tunstall.compress`.

    Like other `numcodecs` codecs it takes contiguous buffers, in the order of their memory.

    Args:
        mode: "fast", "balanced" or "small".
        element_size: From 1 to 64. By default the layout comes from each buffer's dtype and shape.
    """

    codec_id = "tunstall"

    def __init__(self, mode: Mode = "balanced", element_size: int | None = None) -> None:
        self.mode = mode
        self.element_size = None if element_size is None else whole("element_size", element_size)
        _native.check_options(encoding_for(None, mode, element_size))

    @classmethod
    def from_config(cls, config: dict[str, Any]) -> Self:
        """The codec that an array's metadata describes."""
        return cls(**settings_in(config))

    def encode(self, buf: Buffer) -> bytes:
        """Compresses a chunk."""
        array = ensure_contiguous_ndarray(buf, flatten=False)
        if isinstance(buf, np.ndarray):
            # Times come back as integers in the machine's byte order, which may not be theirs.
            array = array.view(buf.dtype)
        in_memory_order = array if array.flags.c_contiguous else array.T
        return compress(in_memory_order, self.mode, element_size=self.element_size)

    def decode(self, buf: Buffer, out: Buffer | None = None) -> Buffer:
        """Returns a chunk's bytes, or fills and returns `out`, which must be exactly their size."""
        if out is None:
            return decompress(buf)
        target: Any = ensure_contiguous_ndarray(out)
        written = decompress(buf, target)
        if written != target.nbytes:
            raise Error(f"out has {target.nbytes} bytes: give one of the chunk's size, {written}")
        return out
