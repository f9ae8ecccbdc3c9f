"""A state dict for `transformers`, whose tensors are decoded when the model takes them."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from tunstall._arena import Arena, arena_for
from tunstall._frameworks import PyTorch
from tunstall._model_files import Shard
from tunstall._reader import Reader
from tunstall._safetensors_header import Entry
from tunstall._tensors import Tensor
from tunstall.safetensors import TensorSlice


class _Weight(TensorSlice):
    """A slice with what `transformers` asks of a tensor before it reads one."""

    def __init__(self, reader: Reader, entry: Entry, framework: PyTorch) -> None:
        super().__init__(reader, entry, framework)
        self.dtype, self.shape = framework.dtype(entry), self._stored.shape
        # Where the tensor's bytes will be once the future is done. Only one read can take them.
        self.read_ahead: tuple[Future[None], Arena] | None = None

    def is_floating_point(self) -> bool:
        return bool(self.dtype.is_floating_point)

    def __getitem__(self, key: object) -> Tensor:
        if key is not ... or self.read_ahead is None:
            return super().__getitem__(key)
        (reading, arena), self.read_ahead = self.read_ahead, None
        reading.result()
        return self._from_bytes(arena.claim(self._entry.start, self._entry.stop))


@contextmanager
def lazy_weights(shards: list[Shard], *, read_ahead: bool) -> Iterator[dict[str, Any]]:
    """So a model that is cast or moved is never held twice.

    With `read_ahead`, all the tensors are decoded while Python is still building the model.
    """
    framework, state, background = PyTorch("cpu"), {}, ThreadPoolExecutor(1)
    try:
        for shard in shards:
            arena = arena_for(len(shard.reader)) if read_ahead else None
            ahead = (background.submit(shard.read_all, arena), arena) if arena else None
            for name, entry in shard.entries.items():
                state[name] = _Weight(shard.reader, entry, framework)
                state[name].read_ahead = ahead
        yield state
    finally:
        background.shutdown(wait=False, cancel_futures=True)
