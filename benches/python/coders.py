"""Our coder and its peers behind one interface, and a fair race between them."""

import itertools
import json
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

import tunstall

TURNS = 5
TURN_SECONDS = 0.02


class Coder(Protocol):
    """Holds one input. Only `encode` and `decode` are timed."""

    def prepare(self) -> None:
        """Runs before each `encode`."""

    def encode(self) -> int:
        """Returns the compressed size."""

    def decode(self) -> None: ...

    def is_intact(self) -> bool: ...


class ArrayCoder(Coder):
    """A coder that decodes into a buffer, where every byte starts out wrong."""

    def __init__(self, array: np.ndarray) -> None:
        self.array, self.blob = array, b""
        self.out = (~array.ravel().view(np.uint8)).view(array.dtype)

    def is_intact(self) -> bool:
        return self.out.tobytes() == self.array.tobytes()


class Ours(ArrayCoder):
    def encode(self) -> int:
        self.blob = tunstall.compress(self.array)
        return len(self.blob)

    def decode(self) -> None:
        tunstall.decompress(self.blob, out=self.out)


class OursAllocating(Ours):
    """For a peer that has no `out`."""

    def decode(self) -> None:
        # Freed first, as the peer's results are.
        self.out = np.empty(0)
        self.out = np.frombuffer(tunstall.decompress(self.blob), np.uint8)


class Pcodec(ArrayCoder):
    def __init__(self, array: np.ndarray) -> None:
        import pcodec

        super().__init__(array.ravel())
        self.api, self.config = pcodec.standalone, pcodec.ChunkConfig(enable_8_bit=True)

    def encode(self) -> int:
        self.blob = self.api.simple_compress(self.array, self.config)
        return len(self.blob)

    def decode(self) -> None:
        self.api.simple_decompress_into(self.blob, self.out)


class Blosc2(ArrayCoder):
    """zstd at level 5, with the filters that make this array smallest. Finding them is free."""

    def __init__(self, array: np.ndarray) -> None:
        import blosc2

        super().__init__(array)
        self.api, kinds = blosc2, blosc2.Filter
        shuffles = [kinds.NOFILTER], [kinds.SHUFFLE], [kinds.BITSHUFFLE]
        deltas = [kinds.SHUFFLE, kinds.BYTEDELTA], [kinds.DELTA, kinds.SHUFFLE]
        self.filters = min(shuffles + deltas, key=lambda filters: len(self.compress(filters)))

    def compress(self, filters: list[object]) -> bytes:
        return self.api.compress2(
            self.array,
            codec=self.api.Codec.ZSTD,
            clevel=5,
            typesize=self.array.itemsize,
            filters=list(filters),
            filters_meta=[0] * len(filters),
            nthreads=1,
        )

    def encode(self) -> int:
        self.blob = self.compress(self.filters)
        return len(self.blob)

    def decode(self) -> None:
        self.api.decompress2(self.blob, dst=self.out, nthreads=1)


class ZipNN(Coder):
    """Tensor by tensor, each with its dtype. It has no `out`, and no checksum.

    The header, and tensors that it cannot shrink, count at their own size and take no time.
    """

    def __init__(self, model: np.ndarray) -> None:
        import torch

        # ZipNN 0.5 decorates functions that are not used here with this, which PyTorch 2.16 lacks.
        vars(torch.jit).setdefault("script", lambda function: function)
        import zipnn

        floats = {"F32": "float32", "F16": "float16", "BF16": "bfloat16"}
        floats |= {"F8_E4M3": "float8_e4m3fn", "F8_E5M2": "float8_e5m2"}
        data_start = 8 + int.from_bytes(model[:8].tobytes(), "little")
        header = json.loads(model[8:data_start].tobytes())
        header.pop("__metadata__", None)
        self.coders, self.tensors, self.kept = [], [], model.size
        for entry in header.values():
            tensor = model[data_start:][slice(*entry["data_offsets"])].tobytes()
            if tensor and entry["dtype"] in floats:
                coder = zipnn.ZipNN(bytearray_dtype=floats[entry["dtype"]], threads=1)
                if len(coder.compress(bytearray(tensor))) < len(tensor):
                    self.coders.append(coder)
                    self.tensors.append(tensor)
                    self.kept -= len(tensor)

    def prepare(self) -> None:
        # It overwrites its input.
        self.inputs = [bytearray(tensor) for tensor in self.tensors]

    def encode(self) -> int:
        pairs = zip(self.coders, self.inputs, strict=True)
        self.blobs = [coder.compress(tensor) for coder, tensor in pairs]
        return self.kept + sum(map(len, self.blobs))

    def decode(self) -> None:
        # Freed first, so that the allocator can hand it the same memory.
        self.outs = []
        pairs = zip(self.coders, self.blobs, strict=True)
        self.outs = [coder.decompress(blob) for coder, blob in pairs]

    def is_intact(self) -> bool:
        return list(map(bytes, self.outs)) == self.tensors


@dataclass
class Score:
    """A size as a share of the raw one, and speeds in MB/s."""

    size: float = 0
    encode: float = 0
    decode: float = 0


def best_seconds(call: Callable[[], object], prepare: Callable[[], None] = lambda: None) -> float:
    times: list[float] = []
    while sum(times) < TURN_SECONDS:
        prepare()
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def race(coders: Sequence[Coder], raw: int) -> list[Score]:
    """Coders take turns, so that a slow spell of the machine hits them all."""
    scores = [Score() for _ in coders]
    for _, (coder, score) in itertools.product(range(TURNS), zip(coders, scores, strict=True)):
        coder.prepare()
        score.size = coder.encode() / raw
        score.encode = max(score.encode, raw / 1e6 / best_seconds(coder.encode, coder.prepare))
        score.decode = max(score.decode, raw / 1e6 / best_seconds(coder.decode))
        if not coder.is_intact():
            sys.exit(f"error: {type(coder).__name__} did not round-trip")
    return scores
