"""The header of a safetensors file: made as that package makes it, and checked when it is read."""

import json
import math
import reprlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, NoReturn, TypeGuard

from tunstall._errors import CorruptError, Error
from tunstall._reader import Reader

_LENGTH_BYTES = 8
# The `safetensors` package's limit.
_LONGEST_HEADER = 100_000_000
_LARGEST_COUNT = 2**64 - 1


class ElementType(NamedTuple):
    bits: int
    # In NumPy or `ml_dtypes`, and in PyTorch.
    name: str | None


# `safetensors` writes tensors in this order of their types, and then by name.
TYPES = {
    "U64": ElementType(64, "uint64"),
    "I64": ElementType(64, "int64"),
    "F64": ElementType(64, "float64"),
    "C64": ElementType(64, "complex64"),
    "F32": ElementType(32, "float32"),
    "U32": ElementType(32, "uint32"),
    "I32": ElementType(32, "int32"),
    "BF16": ElementType(16, "bfloat16"),
    "F16": ElementType(16, "float16"),
    "U16": ElementType(16, "uint16"),
    "I16": ElementType(16, "int16"),
    "F8_E5M2FNUZ": ElementType(8, "float8_e5m2fnuz"),
    "F8_E4M3FNUZ": ElementType(8, "float8_e4m3fnuz"),
    "F8_E8M0": ElementType(8, "float8_e8m0fnu"),
    "F8_E4M3": ElementType(8, "float8_e4m3fn"),
    "F8_E5M2": ElementType(8, "float8_e5m2"),
    "I8": ElementType(8, "int8"),
    "U8": ElementType(8, "uint8"),
    "F6_E3M2": ElementType(6, None),
    "F6_E2M3": ElementType(6, None),
    "F4": ElementType(4, "float4_e2m1fn_x2"),
    "BOOL": ElementType(8, "bool"),
}
_RANKS = {dtype: rank for rank, dtype in enumerate(TYPES)}
_METADATA = "__metadata__"


@dataclass(frozen=True)
class Entry:
    """One tensor. `start` and `stop` count from the start of the file."""

    dtype: str
    shape: tuple[int, ...]
    start: int
    stop: int


def make_header(
    tensors: Mapping[str, tuple[str, tuple[int, ...]]], metadata: Mapping[str, str] | None
) -> tuple[bytes, list[str]]:
    """The start of a file of tensors with these types and shapes, and the order of their bytes."""
    header: dict[str, object] = {}
    if metadata is not None:
        if not isinstance(metadata, Mapping):
            raise TypeError(f"metadata is a {type(metadata).__name__}: give a dict of strings")
        for key, value in metadata.items():
            if not (isinstance(key, str) and isinstance(value, str)):
                raise TypeError(f"the metadata {key!r} is not text: give a dict of strings")
        header[_METADATA] = dict(metadata)
    if _METADATA in tensors:
        raise Error(f"the name {_METADATA!r} is reserved: call the tensor something else")
    names, start = sorted(tensors, key=lambda name: (_RANKS[tensors[name][0]], name)), 0
    for name in names:
        dtype, shape = tensors[name]
        stop = start + math.prod(shape) * TYPES[dtype].bits // 8
        header[name] = {"dtype": dtype, "shape": shape, "data_offsets": (start, stop)}
        start = stop
    text = json.dumps(header, ensure_ascii=False, separators=(",", ":")).encode()
    text += b" " * (-len(text) % _LENGTH_BYTES)
    if len(text) > _LONGEST_HEADER:
        raise Error(f"the header has more than {_LONGEST_HEADER} bytes: store less metadata")
    return len(text).to_bytes(_LENGTH_BYTES, "little") + text, names


def starts_with_header(reader: Reader) -> bool:
    """Whether the first bytes are a plausible length, and then the start of a JSON object."""
    start = reader[: _LENGTH_BYTES + 64]
    length = int.from_bytes(start[:_LENGTH_BYTES], "little")
    return length <= _LONGEST_HEADER and start[_LENGTH_BYTES:].lstrip().startswith(b"{")


def read_header(reader: Reader) -> tuple[dict[str, Entry], dict[str, str] | None]:
    """The tensors in the order of their bytes, and the metadata."""
    length = int.from_bytes(reader[:_LENGTH_BYTES], "little")
    position = _LENGTH_BYTES + length
    if position > len(reader):
        _refuse(f"its header would end at byte {position} of {len(reader)}")
    if length > _LONGEST_HEADER:
        _refuse(f"its header has {length} bytes, more than {_LONGEST_HEADER}")
    text = reader.read(_LENGTH_BYTES, length)
    try:
        header = json.loads(text.decode())
    except (ValueError, RecursionError) as error:
        _refuse(f"its header is not JSON ({error})")
    if not isinstance(header, dict):
        _refuse("its header is not a JSON object")

    metadata = header.pop(_METADATA, None)
    if metadata is not None and not (
        isinstance(metadata, dict) and all(isinstance(text, str) for text in metadata.values())
    ):
        _refuse("its metadata is not a map from text to text")

    entries = [(name, _entry(name, fields, position)) for name, fields in header.items()]
    entries.sort(key=lambda named: (named[1].start, named[1].stop))
    for name, entry in entries:
        if entry.start != position:
            _refuse(f"tensor {reprlib.repr(name)} does not start where the one before it ends")
        position = entry.stop
    if position != len(reader):
        _refuse(f"its tensors end at byte {position} of {len(reader)}")
    return dict(entries), metadata


def _entry(name: str, fields: object, data_start: int) -> Entry:
    def refuse(cause: str) -> NoReturn:
        _refuse(f"tensor {reprlib.repr(name)} {cause}")

    if not isinstance(fields, dict):
        refuse("is not a JSON object")
    dtype, shape, offsets = (fields.get(key) for key in ("dtype", "shape", "data_offsets"))
    if not isinstance(dtype, str) or dtype not in TYPES:
        refuse(f"has the unknown dtype {reprlib.repr(dtype)}")
    if not _are_counts(shape):
        refuse("needs whole numbers as its shape")
    if not _are_counts(offsets) or len(offsets) != 2:
        refuse("needs two whole numbers as its data_offsets")
    if _elements_in(shape) * TYPES[dtype].bits != (offsets[1] - offsets[0]) * 8:
        refuse("has data_offsets that do not fit its shape and dtype")
    return Entry(dtype, tuple(shape), data_start + offsets[0], data_start + offsets[1])


def _elements_in(shape: list[int]) -> int:
    """The product, held below a size that no file reaches, so that a long shape is quick too."""
    count = 1
    for length in shape:
        count = min(count * length, _LARGEST_COUNT**2)
    return count


def _are_counts(values: object) -> TypeGuard[list[int]]:
    return isinstance(values, list) and all(
        type(value) is int and 0 <= value <= _LARGEST_COUNT for value in values
    )


def _refuse(cause: str) -> NoReturn:
    raise CorruptError(
        f"the original is not a safetensors file: {cause}; get a sound copy of the model"
    ) from None
