"""The codecs "tunstall" and "tunstall_array", for arrays of Zarr format 3."""

from __future__ import annotations

import asyncio
import math
import re
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import zarr
from zarr.abc.codec import ArrayBytesCodec, ArrayBytesCodecPartialDecodeMixin, BytesBytesCodec
from zarr.storage import StorePath

from tunstall import CorruptError, Error, Mode, Reader, _native, compress, decompress
from tunstall._arguments import as_bytes, whole
from tunstall._compress import encoding_for
from tunstall._configuration import settings_in
from tunstall._elements import element_size_of
from tunstall._pieces import Pieces, read_in_pieces
from tunstall._selection import StoredArray

if TYPE_CHECKING:
    from numpy.typing import NDArray
    from zarr.abc.buffer import Buffer, NDBuffer
    from zarr.abc.store import ByteGetter
    from zarr.core.array_spec import ArraySpec
    from zarr.core.common import JSON
    from zarr.core.indexing import SelectorTuple

__all__ = ["TunstallArrayCodec", "TunstallCodec"]

_NAME = "tunstall"
_ARRAY_NAME = "tunstall_array"
# From this size on, a second round of requests takes less time than the bytes that it spares, even
# on a local disk, if at most one part in so many is wanted.
_LARGE_CHUNK = 2 << 20
_SMALL_PART = 8


@dataclass(frozen=True)
class TunstallCodec(BytesBytesCodec):
    """Compresses chunks with `tunstall.compress`.

    Args:
        mode: "fast", "balanced" or "small".
        element_size: From 1 to 64. By default this comes from the array's dtype, and anew for
            each array that the codec is reused for.
    """

    is_fixed_size = False

    mode: Mode = "balanced"
    element_size: int | None = None
    # The element size if it came from a dtype, and so does not bind the next array.
    _inferred: int | None = field(default=None, kw_only=True, repr=False, compare=False)
    # Whether the element size was read from metadata, and has not met its array's dtype yet.
    _from_metadata: bool = field(default=False, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.element_size is not None:
            object.__setattr__(self, "element_size", whole("element_size", self.element_size))
        _native.check_options(encoding_for(None, self.mode, self.element_size))

    @classmethod
    def from_dict(cls, data: dict[str, JSON]) -> Self:
        """The codec that an array's metadata describes."""
        if data.get("name") != _NAME:
            raise Error(f"{data!r} is not this codec, whose name is {_NAME!r}")
        codec = cls(**settings_in(data.get("configuration")))
        object.__setattr__(codec, "_from_metadata", True)
        return codec

    def to_dict(self) -> dict[str, JSON]:
        """The codec's entry in an array's metadata."""
        configuration: dict[str, JSON] = {"mode": self.mode}
        if self.element_size is not None:
            configuration["element_size"] = self.element_size
        return {"name": _NAME, "configuration": configuration}

    def evolve_from_array_spec(self, array_spec: ArraySpec) -> Self:
        """Takes the element size from the dtype, since a chunk arrives as plain bytes."""
        # Strings of varying length have no item size.
        size = element_size_of(getattr(array_spec.dtype, "item_size", 1))
        if self._from_metadata:
            # Metadata does not say whether a size was chosen, so the dtype's own counts as
            # inferred. It is noted in place, since a shard drops a new codec that equals its old.
            object.__setattr__(self, "_inferred", size)
            object.__setattr__(self, "_from_metadata", False)
        if self.element_size in (None, self._inferred):
            return replace(self, element_size=size, _inferred=size)
        return self

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        """Raises `NotImplementedError`, which is how Zarr learns that the size varies."""
        raise NotImplementedError

    def _encode_sync(self, chunk_bytes: Buffer, chunk_spec: ArraySpec) -> Buffer:
        data, size = chunk_bytes.as_numpy_array(), self.element_size
        if size in (None, self._inferred):
            # The dtype and the shape say more than the size that came from them.
            data, size = _as_chunk(data, chunk_spec, _byte_order(data)), None
        blob = compress(data, self.mode, element_size=size)
        return chunk_spec.prototype.buffer.from_bytes(blob)

    def _decode_sync(self, chunk_bytes: Buffer, chunk_spec: ArraySpec) -> Buffer:
        return chunk_spec.prototype.buffer.from_bytes(decompress(chunk_bytes.as_numpy_array()))

    async def _encode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._encode_sync, chunk_data, chunk_spec)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._decode_sync, chunk_data, chunk_spec)


@dataclass(frozen=True)
class TunstallArrayCodec(ArrayBytesCodec, ArrayBytesCodecPartialDecodeMixin):
    """A serializer that compresses, and decodes only the part of a chunk that is asked for.

    Use it with `compressors=None`: Zarr asks for parts only if no filter or compressor is beside
    it. A chunk is `tunstall.compress` of its elements, little-endian and in C order. It needs
    Zarr 3.1.6 or later.

    Args:
        mode: "fast", "balanced" or "small".
    """

    is_fixed_size = False

    mode: Mode = "balanced"

    def __post_init__(self) -> None:
        # Earlier releases keep the axes of integer indices when they place a part.
        if [int(part) for part in re.findall(r"\d+", zarr.__version__)] < [3, 1, 6]:
            raise Error(f"this codec needs Zarr 3.1.6 or later: upgrade from {zarr.__version__}")
        _native.check_options(encoding_for(None, self.mode))

    @classmethod
    def from_dict(cls, data: dict[str, JSON]) -> Self:
        """The codec that an array's metadata describes."""
        if data.get("name") != _ARRAY_NAME:
            raise Error(f"{data!r} is not this codec, whose name is {_ARRAY_NAME!r}")
        return cls(**settings_in(data.get("configuration"), ("mode",)))

    def to_dict(self) -> dict[str, JSON]:
        """The codec's entry in an array's metadata."""
        return {"name": _ARRAY_NAME, "configuration": {"mode": self.mode}}

    def evolve_from_array_spec(self, array_spec: ArraySpec) -> Self:
        """Refuses a dtype of varying length. Inside a shard, Zarr calls no other check."""
        _stored_dtype(array_spec)
        return self

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        """Raises `NotImplementedError`, which is how Zarr learns that the size varies."""
        raise NotImplementedError

    def _encode_sync(self, chunk_array: NDBuffer, chunk_spec: ArraySpec) -> Buffer:
        array, stored = chunk_array.as_numpy_array(), _stored_dtype(chunk_spec)
        # A filter may hand on another dtype than it declares, as BitRound does. Then it wants those
        # bits back, so only their byte order is converted.
        little = stored if stored.names else array.dtype.newbyteorder("<")
        data = as_bytes(array.astype(little, copy=False))
        if data.size != _chunk_bytes(chunk_spec):
            raise Error(
                f"a filter gave {data.size} bytes of {array.dtype} where it declares"
                f" {_chunk_bytes(chunk_spec)} of {stored}, which could not be read back:"
                " change the dtype with the filter AsType"
            )
        blob = compress(_as_chunk(data, chunk_spec, "<"), self.mode)
        return chunk_spec.prototype.buffer.from_bytes(blob)

    def _decode_sync(self, chunk_bytes: Buffer, chunk_spec: ArraySpec) -> NDBuffer:
        array = np.empty(chunk_spec.shape, _stored_dtype(chunk_spec))
        blob = chunk_bytes.as_numpy_array()
        try:
            length = decompress(blob, array)
        except Error:
            # If the chunk is too long, the fault is not the array's for having no room.
            _require_length(len(Reader(blob)), chunk_spec)
            raise
        _require_length(length, chunk_spec)
        return _as_declared(array, chunk_spec)

    def _decode_part(
        self, chunk_bytes: Buffer, selection: SelectorTuple, chunk_spec: ArraySpec
    ) -> NDBuffer:
        if _is_everything(selection, chunk_spec.shape):
            return self._decode_sync(chunk_bytes, chunk_spec)
        return _select(chunk_bytes.as_numpy_array(), selection, chunk_spec)

    async def _encode_single(self, chunk_data: NDBuffer, chunk_spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._encode_sync, chunk_data, chunk_spec)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> NDBuffer:
        return await asyncio.to_thread(self._decode_sync, chunk_data, chunk_spec)

    async def _decode_partial_single(
        self, byte_getter: ByteGetter, selection: SelectorTuple, chunk_spec: ArraySpec
    ) -> NDBuffer | None:
        length = _short_stretch(selection, chunk_spec)
        if length is not None and isinstance(byte_getter, StorePath):
            select = partial(_select, selection=selection, spec=chunk_spec)
            part = await read_in_pieces(byte_getter, chunk_spec.prototype, length, select)
            if part is not None:
                return part
        chunk_bytes = await byte_getter.get(chunk_spec.prototype)
        if chunk_bytes is None:
            return None
        return await asyncio.to_thread(self._decode_part, chunk_bytes, selection, chunk_spec)


def _select(source: NDArray[Any] | Pieces, selection: SelectorTuple, spec: ArraySpec) -> NDBuffer:
    with Reader(source) as reader:
        _require_length(len(reader), spec)
        stored = StoredArray(reader, 0, spec.shape, _stored_dtype(spec))
        return _as_declared(stored.select(selection), spec)


def _as_declared(array: NDArray[Any], spec: ArraySpec) -> NDBuffer:
    """A filter takes the bytes that it gets to be in the byte order of its dtype."""
    declared = array.astype(spec.dtype.to_native_dtype(), copy=False)
    return spec.prototype.nd_buffer.from_numpy_array(declared)


def _short_stretch(selection: SelectorTuple, spec: ArraySpec) -> int | None:
    """The bytes of the rows that a selection lies in, if they are worth fetching by themselves."""
    size = _chunk_bytes(spec)
    first = selection[0] if isinstance(selection, tuple) and selection else None
    if size < _LARGE_CHUNK or not isinstance(first, int | slice):
        return None
    rows = range(spec.shape[0])[first] if isinstance(first, slice) else range(1)
    length = (abs(rows[-1] - rows[0]) + 1) * (size // spec.shape[0]) if rows else 0
    return length if length <= size // _SMALL_PART else None


def _byte_order(data: NDArray[Any]) -> Literal["<", ">"]:
    """Zarr does not say which order its serializer chose, but the bytes are a view of its array."""
    dtype = getattr(data.base, "dtype", None)
    return ">" if isinstance(dtype, np.dtype) and dtype.str.startswith(">") else "<"


def _as_chunk(data: NDArray[Any], spec: ArraySpec, order: Literal["<", ">"]) -> NDArray[Any]:
    """The bytes with the chunk's dtype and shape, unless another codec has changed their number."""
    dtype: np.dtype[Any] = spec.dtype.to_native_dtype()
    if dtype.hasobject or data.nbytes != math.prod(spec.shape) * dtype.itemsize:
        return data
    return as_bytes(data).view(dtype.newbyteorder(order)).reshape(spec.shape)


def _stored_dtype(spec: ArraySpec) -> np.dtype[Any]:
    dtype: np.dtype[Any] = spec.dtype.to_native_dtype()
    if dtype.hasobject:
        raise Error(f"elements of {dtype} vary in length: use compressors=TunstallCodec() instead")
    return dtype.newbyteorder("<")


def _chunk_bytes(spec: ArraySpec) -> int:
    return math.prod(spec.shape) * _stored_dtype(spec).itemsize


def _require_length(length: int, spec: ArraySpec) -> None:
    expected = _chunk_bytes(spec)
    if length != expected:
        raise CorruptError(
            f"a chunk holds {length} bytes where its shape and dtype need {expected}:"
            " restore the chunk or the array's metadata"
        )


def _is_everything(selection: SelectorTuple, shape: tuple[int, ...]) -> bool:
    return isinstance(selection, tuple) and all(
        isinstance(item, slice) and range(length)[item] == range(length)
        for item, length in zip(selection, shape, strict=False)
    )
