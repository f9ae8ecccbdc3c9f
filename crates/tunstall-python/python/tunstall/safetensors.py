"""Reads a compressed `.safetensors` file with the calls of the `safetensors` package."""

import importlib
import os
import reprlib
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tunstall._arguments import Buffer
from tunstall._code import Code
from tunstall._errors import Error
from tunstall._file_objects import Readable
from tunstall._reader import Reader
from tunstall._safetensors_header import TYPES, Entry, read_header
from tunstall._saved import SavedCode
from tunstall._selection import StoredArray, in_pairs

__all__ = ["SafetensorError", "TensorSlice", "load_file", "safe_open"]

# The name that programs written for `safetensors` catch.
SafetensorError = Error

# A NumPy array or a PyTorch tensor, and what PyTorch takes as a device.
_Tensor: TypeAlias = Any
_Device: TypeAlias = Any
_Source: TypeAlias = str | os.PathLike[str] | Buffer | Readable


class _NumPy:
    def __init__(self, device: _Device) -> None:
        if device not in (None, "cpu"):
            raise Error(f"NumPy has no device {device!r}: use 'cpu', or the framework 'pt'")

    def layout(self, entry: Entry) -> tuple[tuple[int, ...], np.dtype[Any]]:
        bits, name = TYPES[entry.dtype]
        if name is None or bits < 8:
            raise Error(f"NumPy has no packed type for {entry.dtype}: read its bytes with a Reader")
        if not name.startswith(("bfloat", "float8")):
            return entry.shape, np.dtype(name).newbyteorder("<")
        try:
            return entry.shape, np.dtype(getattr(importlib.import_module("ml_dtypes"), name))
        except (ImportError, AttributeError) as error:
            raise ImportError(
                f"NumPy needs ml_dtypes for {entry.dtype}: pip install 'ml_dtypes>=0.5'"
            ) from error

    def tensor(self, array: NDArray[Any], entry: Entry) -> _Tensor:
        return array


class _PyTorch:
    def __init__(self, device: _Device) -> None:
        self._torch = importlib.import_module("torch")
        self._device = self._torch.device("cpu" if device is None else device)

    def layout(self, entry: Entry) -> tuple[tuple[int, ...], np.dtype[Any]]:
        bits, name = TYPES[entry.dtype]
        if name is None or not hasattr(self._torch, name):
            raise Error(f"this PyTorch has no type for {entry.dtype}: read its bytes with a Reader")
        if bits >= 8:
            return entry.shape, np.dtype(f"<i{bits // 8}")
        *outer, last = entry.shape
        if last % 2:
            raise Error("PyTorch holds F4 in pairs, and rows are odd: read the bytes with a Reader")
        return (*outer, last // 2), np.dtype(np.int8)

    def tensor(self, array: NDArray[Any], entry: Entry) -> _Tensor:
        dtype = getattr(self._torch, str(TYPES[entry.dtype].name))
        return self._torch.from_numpy(array).view(dtype).to(self._device)


_FRAMEWORKS: dict[str, type[_NumPy | _PyTorch]] = {
    **dict.fromkeys(("numpy", "np"), _NumPy),
    **dict.fromkeys(("pt", "torch", "pytorch"), _PyTorch),
}


class TensorSlice:
    """A tensor that is not read yet. It takes NumPy's indices, and decodes only what they need."""

    def __init__(self, reader: Reader, entry: Entry, framework: _NumPy | _PyTorch) -> None:
        self._reader, self._entry, self._framework = reader, entry, framework

    def get_shape(self) -> list[int]:
        """The length of each axis."""
        return list(self._entry.shape)

    def get_dtype(self) -> str:
        """The file's name for the type, such as "BF16"."""
        return self._entry.dtype

    def __getitem__(self, key: object) -> _Tensor:
        shape, dtype = self._framework.layout(self._entry)
        _require_possible(shape, dtype)
        stored = StoredArray(self._reader, self._entry.start, shape, dtype)
        if key is ...:
            return self._framework.tensor(stored.read(), self._entry)
        if TYPES[self._entry.dtype].bits < 8:
            key = in_pairs(key, self._entry.shape)
        return self._framework.tensor(stored.select(key), self._entry)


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
    """A model that `tunstall compress` made. It can be shared between threads.

    Args:
        filename: A path, or anything else that a `Reader` takes.
        framework: "numpy", or "pt" for PyTorch.
        device: Where PyTorch puts the tensors.
        backend: Has no effect. It is here for programs written for `safetensors`.
        threads: How many threads a long read uses, or 0 for one on each core.
        code: The code that the file was compressed with, if any.

    Raises:
        CorruptError: If the file is damaged, or its original is not a safetensors file.
    """

    def __init__(
        self,
        filename: _Source,
        framework: str,
        device: _Device = "cpu",
        *,
        backend: str = "mmap",
        threads: int = 1,
        code: SavedCode | Code | None = None,
    ) -> None:
        if framework not in _FRAMEWORKS:
            raise Error(f"the framework is {framework!r}: use 'numpy' or 'pt'")
        self._framework = _FRAMEWORKS[framework](device)
        self._reader: Reader | None = Reader(filename, threads=threads, code=code)
        self._entries, self._metadata = read_header(self._reader)

    def _open_reader(self) -> Reader:
        if self._reader is None:
            raise Error("the file is closed: open it anew")
        return self._reader

    def keys(self) -> list[str]:
        """The tensors' names, sorted."""
        return sorted(self.offset_keys())

    def offset_keys(self) -> list[str]:
        """The tensors' names, in the order of their bytes."""
        self._open_reader()
        return list(self._entries)

    def metadata(self) -> dict[str, str] | None:
        """The header's free text, if it has any."""
        self._open_reader()
        return None if self._metadata is None else dict(self._metadata)

    def get_slice(self, name: str) -> TensorSlice:
        """A tensor to take parts of. It keeps the file open for as long as it lives."""
        reader = self._open_reader()
        if name not in self._entries:
            raise Error(f"the file does not contain tensor {name!r}: keys() lists those it has")
        return TensorSlice(reader, self._entries[name], self._framework)

    def get_tensor(self, name: str) -> _Tensor:
        """A whole tensor, in memory of its own."""
        return self.get_slice(name)[...]

    def get_tensors(self) -> dict[str, _Tensor]:
        """Every tensor, by name."""
        return {name: self.get_tensor(name) for name in self.offset_keys()}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._reader = None


def load_file(
    filename: _Source,
    framework: str = "numpy",
    device: _Device = "cpu",
    *,
    backend: str = "mmap",
    threads: int = 1,
    code: SavedCode | Code | None = None,
) -> dict[str, _Tensor]:
    """Every tensor of a compressed model, by name. The arguments are those of `safe_open`."""
    with safe_open(filename, framework, device, threads=threads, code=code) as model:
        return model.get_tensors()
