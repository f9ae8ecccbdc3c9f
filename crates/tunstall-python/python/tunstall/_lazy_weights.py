"""A state dict for `transformers`, whose tensors are decoded when the model takes them."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from tunstall._arena import Arena, arena_for
from tunstall._frameworks import PyTorch
from tunstall._model_files import Shard
from tunstall._reader import Reader
from tunstall._safetensors_header import Entry
from tunstall._tensors import Tensor
from tunstall.safetensors import TensorSlice

# After each batch a thread waits up to 5 ms for the GIL, and this many bytes take twice that.
_BATCH = 32 << 20


class _Batch:
    """Neighbouring tensors, which the first thread that asks decodes in one pass."""

    def __init__(self, reader: Reader, arena: Arena, start: int) -> None:
        self._reader, self.arena, self.start, self.stop = reader, arena, start, start
        self._lock, self._is_read = threading.Lock(), False

    def read(self) -> None:
        with self._lock:
            if not self._is_read:
                self._reader.read_into(self.start, self.arena.bytes[self.start : self.stop])
                self._is_read = True


class _Weight(TensorSlice):
    """A slice with what `transformers` asks of a tensor before it reads one."""

    def __init__(
        self, reader: Reader, entry: Entry, framework: PyTorch, batch: _Batch | None
    ) -> None:
        super().__init__(reader, entry, framework)
        self.dtype, self.shape, self._batch = framework.dtype(entry), self._stored.shape, batch

    def is_floating_point(self) -> bool:
        return bool(self.dtype.is_floating_point)

    def __getitem__(self, key: object) -> Tensor:
        if key is not ... or self._batch is None:
            return super().__getitem__(key)
        # Only one read can take the batch's bytes.
        batch, self._batch = self._batch, None
        batch.read()
        return self._from_bytes(batch.arena.claim(self._entry.start, self._entry.stop))


@contextmanager
def lazy_weights(shards: list[Shard], *, read_ahead: bool) -> Iterator[dict[str, Any]]:
    """So a model that is cast or moved is never held twice.

    With `read_ahead`, a thread starts to decode while Python is still building the model.
    """
    framework, state, batches = PyTorch("cpu"), {}, list[_Batch]()
    for shard in shards:
        arena, batch = arena_for(len(shard.reader)) if read_ahead else None, None
        for name, entry in shard.entries.items():
            if arena is not None:
                if batch is None or batch.stop - batch.start >= _BATCH:
                    batches.append(batch := _Batch(shard.reader, arena, entry.start))
                batch.stop = entry.stop
            state[name] = _Weight(shard.reader, entry, framework, batch)
    if batches:
        threading.Thread(target=_read_from_the_end, args=[batches]).start()
    try:
        yield state
    finally:
        batches.clear()


def _read_from_the_end(batches: list[_Batch]) -> None:
    """The model's own threads start at the front. They meet any error again, and report it."""
    with suppress(Exception):
        while batches:
            batches.pop().read()
