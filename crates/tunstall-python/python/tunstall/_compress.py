"""Compressing buffers, in the format of the `tunstall` command."""

import io
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from tunstall import _native
from tunstall._arguments import NO_LIMIT, Buffer, as_array, as_bytes, whole, write_into
from tunstall._base import Base, base_for_reading, base_for_writing, bases_of, require_apart
from tunstall._code import Code
from tunstall._elements import Elements, elements_of
from tunstall._saved import Mode, SavedCode, native_code

# A longer input's blob is made in place. A copy of it would be fresh memory, which takes half as
# long to fault in as the input takes to compress, and would hold the GIL for milliseconds.
_LONGEST_COPIED = 16 << 20


def encoding_for(
    array: NDArray[Any] | None,
    mode: Mode,
    element_size: int | None = None,
    threads: int = 1,
    code: SavedCode | Code | None = None,
    codeword_bits: int = 14,
    base: _native.Base | None = None,
) -> "_native._Encoding":
    """The compiled module's options. What the caller leaves open comes from `array`, if it can."""
    if not isinstance(mode, str):
        raise TypeError(f"the mode of compression is {mode!r}: use 'fast', 'balanced' or 'small'")
    elements = Elements() if array is None or code is not None else elements_of(array)
    if element_size is not None:
        # A row length in bytes would be taken for one in elements of this size, so it is dropped.
        row_length = elements.row_length if elements.number else None
        size = whole("element_size", element_size)
        elements = elements._replace(size=size, row_length=row_length)
    bits = whole("codeword_bits", codeword_bits)
    return mode, elements, whole("threads", threads), native_code(code), bits, base


def compress(
    data: Buffer,
    mode: Mode = "balanced",
    *,
    element_size: int | None = None,
    threads: int = 1,
    code: SavedCode | Code | None = None,
    codeword_bits: int = 14,
    base: Base = None,
) -> bytes:
    """Compresses the bytes of any buffer or array, in C order, as `tobytes()` gives them.

    The shape and dtype guide the choice of a transform, and are not stored. In plain bytes, numbers
    are found from the data. A C-contiguous buffer is read 8 MiB at a time, and never copied whole.

    Args:
        data: The buffer.
        mode: "fast" decodes fastest, "balanced" has about Huffman's size, and "small" uses context.
        element_size: The bytes of an element, from 1 to 64. With 1, bytes are coded as they are.
            By default this comes from the array, or from the data.
        threads: How many threads to use, or 0 for one on each core. The result is the same.
        code: A code to use in place of a model in the result, so reading needs the same code. The
            dtype and the mode then have no effect.
        codeword_bits: The most bits in a codeword, from 8 to 14. With 8, tables are small.
        base: Earlier data to store differences from, which reading then needs too: a buffer, a
            path, a binary file or a `Reader`, plain or compressed. A folder stands for its model's
            shards. A list is a chain: the base, then that one's base, and so on.
    """
    array = as_array(data)
    # Only `bytes` are sure not to change during the call.
    source = data if type(data) is bytes else as_bytes(array)
    opened = base_for_writing(bases_of(base))
    encoding = encoding_for(array, mode, element_size, threads, code, codeword_bits, opened)
    if len(source) <= _LONGEST_COPIED:
        return _native.compress(source, encoding)
    # No page of these zeros exists until it is written, and a BytesIO gives them away uncopied.
    blob = io.BytesIO(bytes(_native.compress_bound(len(source))))
    blob.truncate(
        _native.compress_into(source, np.frombuffer(blob.getbuffer(), np.uint8), encoding)
    )
    return blob.getvalue()


@overload
def decompress(
    blob: Buffer,
    out: None = None,
    *,
    threads: int = 1,
    max_output: int | None = None,
    code: SavedCode | Code | None = None,
    base: Base = None,
) -> bytes: ...
@overload
def decompress(
    blob: Buffer,
    out: Buffer,
    *,
    threads: int = 1,
    max_output: int | None = None,
    code: SavedCode | Code | None = None,
    base: Base = None,
) -> int: ...
def decompress(
    blob: Buffer,
    out: Buffer | None = None,
    *,
    threads: int = 1,
    max_output: int | None = None,
    code: SavedCode | Code | None = None,
    base: Base = None,
) -> bytes | int:
    """Returns the original bytes, or writes them to the start of `out` and returns their number.

    Args:
        blob: What `compress` or the `tunstall` command made.
        out: A writable buffer or array in memory, which is filled in C order.
        threads: How many threads to use, or 0 for one on each core.
        max_output: Refuse data whose original has more bytes than this. Set it for untrusted data.
        code: The code that the data was compressed with, if any.
        base: What the data was stored against, as in `compress`.

    Raises:
        CorruptError: If the data is damaged or cut short.
        Error: If the original does not fit in `out`, is longer than `max_output`, or needs another
            code or base.
        TypeError: If `out` could only be filled through a copy, as with a Zarr or Dask array.
    """
    source = as_bytes(as_array(blob))
    bases = bases_of(base, code)
    decoding = whole("threads", threads), native_code(code), base_for_reading(bases)
    limit = NO_LIMIT if max_output is None else whole("max_output", max_output)
    if out is None:
        return _native.decompress(source, decoding, limit)

    def write(target: NDArray[np.uint8]) -> int:
        require_apart(bases, target)
        apart = source.copy() if np.may_share_memory(source, target) else source
        return _native.decompress_into(apart, target, decoding, limit)

    return write_into(out, write)
