"""What differs between NumPy and PyTorch in reading a model: types, keys and devices."""

import importlib
from functools import cache
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tunstall._errors import Error
from tunstall._safetensors_header import TYPES, Entry
from tunstall._selection import Rule, numpy_rule, torch_rule
from tunstall._tensors import Tensor

if TYPE_CHECKING:
    import torch

# What PyTorch takes as a device.
Device: TypeAlias = Any

# PyTorch takes a list this long for one index array, whatever it holds.
_SHORTEST_PLAIN_LIST = 32


@cache
def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if error.name != module:
            raise
        raise ModuleNotFoundError(
            f"this needs {module}, which tunstall's extra {extra!r} brings: pip install {module}",
            name=module,
        ) from None


def _torch() -> ModuleType:
    return import_extra("torch", "torch")


class NumPy:
    rule: Rule = staticmethod(numpy_rule)
    is_on_cpu = True

    def __init__(self, device: Device) -> None:
        if device not in (None, "cpu"):
            raise Error(f"NumPy has no device {device!r}: use 'cpu', or the framework 'pt'")

    def layout(self, entry: Entry) -> tuple[tuple[int, ...], np.dtype[Any]]:
        """The shape and type of the array that the tensor is read into."""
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

    def key(self, key: object) -> object:
        return key

    def tensor(self, array: NDArray[Any], entry: Entry) -> Tensor:
        return array


class PyTorch:
    """It holds no module, so that it can be pickled."""

    rule: Rule = staticmethod(torch_rule)

    def __init__(self, device: Device) -> None:
        try:
            self._device = _torch().device("cpu" if device is None else device)
        except RuntimeError as error:
            raise Error(f"the device is {device!r}: {error}") from None
        self.is_on_cpu: bool = self._device.type == "cpu"

    def dtype(self, entry: Entry) -> "torch.dtype":
        dtype: torch.dtype | None = getattr(_torch(), str(TYPES[entry.dtype].name), None)
        if dtype is None:
            raise Error(f"this PyTorch has no type for {entry.dtype}: read its bytes with a Reader")
        return dtype

    def layout(self, entry: Entry) -> tuple[tuple[int, ...], np.dtype[Any]]:
        """The shape and type of the array that the tensor is read into."""
        size = self.dtype(entry).itemsize
        if TYPES[entry.dtype].bits >= 8:
            return entry.shape, np.dtype(f"<i{size}")
        *outer, last = entry.shape
        if last % 2:
            raise Error("PyTorch holds F4 in pairs, and rows are odd: read the bytes with a Reader")
        return (*outer, last // 2), np.dtype(np.int8)

    def key(self, key: object) -> object:
        """A key of PyTorch's, with NumPy's arrays for its tensors and lists."""
        if isinstance(key, tuple) or _counts_as_tuple(key):
            return tuple(map(_item, key))  # type: ignore[call-overload]
        return _item(key)

    def tensor(self, array: NDArray[Any], entry: Entry) -> Tensor:
        tensor = _torch().from_numpy(array).view(self.dtype(entry))
        return tensor if self.is_on_cpu else tensor.to(self._device)


def _counts_as_tuple(key: object) -> bool:
    """PyTorch has long taken `t[[[0, 1], [2, 3]]]` for `t[[0, 1], [2, 3]]`, and means to stop."""
    if not isinstance(key, list) or len(key) >= _SHORTEST_PLAIN_LIST:
        return False
    if all(isinstance(item, int | np.generic) for item in key):
        return False
    return bool(_torch().empty(1, 1)[[[0], [0]]].ndim == 1)


def _item(item: Tensor) -> object:
    if isinstance(item, _torch().Tensor):
        array = item.numpy(force=True)
    elif isinstance(item, np.ndarray) or (isinstance(item, list | tuple) and item):
        array = np.asarray(item)
    else:
        return item
    # To PyTorch, unsigned bytes are a mask.
    return array != 0 if array.dtype == np.uint8 else array


Framework: TypeAlias = NumPy | PyTorch

FRAMEWORKS: dict[str, type[Framework]] = {
    **dict.fromkeys(("numpy", "np"), NumPy),
    **dict.fromkeys(("pt", "torch", "pytorch"), PyTorch),
}
