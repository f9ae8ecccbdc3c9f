"""PyTorch's tensors as NumPy arrays. PyTorch is not imported: a caller with a tensor did that."""

import sys
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tunstall._errors import Error

# A NumPy array or a PyTorch tensor.
Tensor: TypeAlias = Any

# In the metadata of an integer dtype: the name of a type that NumPy lacks, whose bits it holds.
TRUE_TYPE = "true type"
_IN_NUMPY = ("bool", "int", "uint", "float16", "float32", "float64", "complex64", "complex128")


def is_tensor(data: object) -> bool:
    torch = sys.modules.get("torch")
    return torch is not None and isinstance(data, getattr(torch, "Tensor", ()))


def type_name(tensor: Tensor) -> str:
    return str(tensor.dtype).removeprefix("torch.")


def require_dense(tensor: Tensor, name: str = "the tensor") -> None:
    """Refuses a tensor whose values are not all there, in plain memory on some device."""
    torch = sys.modules["torch"]
    if tensor.layout != torch.strided or tensor.is_nested:
        raise Error(f"{name} is sparse or nested: make it dense, as with to_dense()")
    if tensor.is_quantized:
        raise Error(f"{name} is quantized: give its int_repr(), or dequantize() it")
    if tensor.is_meta:
        raise Error(f"{name} is on the meta device, and has no values: load or initialise it")
    if hasattr(tensor, "full_tensor"):
        raise Error(f"{name} is spread over several processes: give its full_tensor()")


def array_of(tensor: Tensor) -> NDArray[Any]:
    """A view of a tensor that is in main memory, and a copy of any other."""
    require_dense(tensor)
    name, tensor = type_name(tensor), tensor.detach()
    if name.startswith(_IN_NUMPY):
        array: NDArray[Any] = tensor.numpy(force=True)
    else:
        integers = getattr(sys.modules["torch"], f"int{8 * tensor.element_size()}")
        bits = tensor.resolve_conj().resolve_neg().view(integers).numpy(force=True)
        array = bits.view(np.dtype(bits.dtype.str, metadata={TRUE_TYPE: name}))
    return array
