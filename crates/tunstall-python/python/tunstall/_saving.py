"""Writing tensors as a compressed safetensors file, a few MiB at a time."""

import io
import os
from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from tunstall import _native
from tunstall._arguments import as_array, as_bytes
from tunstall._base import Base, base_for_writing, bases_of
from tunstall._compress import encoding_for
from tunstall._errors import Error
from tunstall._safetensors_header import TYPES, make_header
from tunstall._saved import Mode
from tunstall._tensors import Tensor, is_tensor, require_dense, type_name
from tunstall._whole_file import replacing

# The most that is copied at once, of a tensor that has gaps or is on another device.
_PIECE = 2 << 20
_DTYPES = {element.name: dtype for dtype, element in TYPES.items()}


def save_to_file(
    tensors: Mapping[str, Tensor],
    filename: str | os.PathLike[str],
    metadata: Mapping[str, str] | None,
    mode: Mode,
    threads: int,
    base: Base,
) -> None:
    path, pieces = os.fsdecode(filename), _file_of(tensors, metadata)
    encoding = encoding_for(
        None, mode, threads=threads, base=base_for_writing(bases_of(base), path)
    )
    with replacing(path) as file:
        _native.compress_pieces(pieces, file, encoding)


def save_to_bytes(
    tensors: Mapping[str, Tensor],
    metadata: Mapping[str, str] | None,
    mode: Mode,
    threads: int,
    base: Base,
) -> bytes:
    file = io.BytesIO()
    encoding = encoding_for(None, mode, threads=threads, base=base_for_writing(bases_of(base)))
    _native.compress_pieces(_file_of(tensors, metadata), file, encoding)
    return file.getvalue()


def _file_of(
    tensors: Mapping[str, Tensor], metadata: Mapping[str, str] | None
) -> Iterator[bytes | NDArray[np.uint8]]:
    """The plain file, in pieces. Whatever cannot be saved is refused before the first."""
    if not isinstance(tensors, Mapping):
        raise Error(f"the tensors are a {type(tensors).__name__}: give a dict of them by name")
    tensors = dict(tensors)
    described = {name: _describe(name, tensor) for name, tensor in tensors.items()}
    header, names = make_header(described, metadata)

    def pieces() -> Iterator[bytes | NDArray[np.uint8]]:
        yield header
        for name in names:
            yield from _pieces_of(tensors[name])

    return pieces()


def _describe(name: object, tensor: Tensor) -> tuple[str, tuple[int, ...]]:
    """The type and the shape, as the header has them."""
    if not isinstance(name, str):
        raise TypeError(f"a tensor's name is {name!r}: give a string")
    if is_tensor(tensor):
        require_dense(tensor, f"tensor {name!r}")
        kind = type_name(tensor)
    elif isinstance(tensor, np.ndarray | np.generic):
        kind = tensor.dtype.name
    else:
        raise Error(
            f"{name!r} is a {type(tensor).__name__}, not a tensor: flatten nested dicts,"
            " and put other values in the metadata"
        )
    if kind not in _DTYPES:
        raise Error(f"tensor {name!r} is of {kind}, which safetensors lacks: convert it")
    dtype, shape = _DTYPES[kind], tuple(tensor.shape)
    if dtype != "F4":
        return dtype, shape
    if not shape:
        raise Error(f"tensor {name!r} is a pair of 4-bit values with no axis: reshape it to (1,)")
    return dtype, (*shape[:-1], 2 * shape[-1])


def _pieces_of(tensor: Tensor) -> Iterator[NDArray[np.uint8]]:
    """The values in C order, little-endian."""
    if isinstance(tensor, np.matrix):
        tensor = np.asarray(tensor)  # Its rows keep both axes.
    if tensor.nbytes <= _PIECE:
        array = as_array(tensor)
        yield as_bytes(array if array.dtype.str[0] != ">" else array.byteswap())
    elif len(tensor) == 1:
        yield from _pieces_of(tensor[0])
    else:
        rows = max(1, _PIECE // (tensor.nbytes // len(tensor)))
        for first in range(0, len(tensor), rows):
            yield from _pieces_of(tensor[first : first + rows])
