"""Indexing a compressed array gives what NumPy gives, from few bytes."""

import math
import random

import numpy as np
import pytest

import tunstall
from tunstall._selection import StoredArray


class Counting(tunstall.Reader):
    ranges = bytes_read = 0

    def read_into(self, offset: int, out: np.ndarray) -> int:
        self.ranges, self.bytes_read = 1, out.nbytes
        return super().read_into(offset, out)

    def read_many_into(self, ranges: np.ndarray, out: np.ndarray) -> int:
        self.ranges, self.bytes_read = len(ranges), out.nbytes
        return super().read_many_into(ranges, out)


def stored(shape: tuple[int, ...]) -> tuple[np.ndarray, StoredArray]:
    array = np.arange(math.prod(shape), dtype="u4").reshape(shape)
    reader = Counting(tunstall.compress(b"odd" + array.tobytes(), "fast"))
    return array, StoredArray(reader, 3, shape, array.dtype)


def random_item(rng: random.Random, length: int) -> object:
    def bound() -> int | None:
        return rng.choice([None, rng.randint(-length - 2, length + 2)])

    def index() -> int:
        return rng.randint(-length, length)

    return rng.choice(
        [
            index(),
            np.int16(index()),
            slice(None),
            slice(bound(), bound()),
            slice(bound(), bound(), rng.choice([-90, -2, -1, 2, 3, 90])),
            slice(bound(), bound(), rng.choice([-90, -2, -1, 2, 3, 90])),
            [index() for _ in range(rng.choice([0, 1, 3, 3]))],
            np.array([[index()], [index()]]),
            np.array([rng.random() < 0.2 for _ in range(length)], bool),
        ]
    )


@pytest.mark.parametrize("shape", [(), (1000,), (0, 3), (40, 300), (5, 7, 3), (4, 1, 9, 200)])
def test_random_keys(shape: tuple[int, ...]) -> None:
    (array, compressed), rng = stored(shape), random.Random(0)
    for _ in range(1000):
        items = [random_item(rng, length) for length in shape]
        first, last = sorted(rng.randint(0, len(shape)) for _ in range(2))
        items[first:last] = rng.choice([items[first:last], [...], []])
        if rng.random() < 0.2:
            items.insert(rng.randint(0, len(items)), rng.choice([None, True, 0]))
        key = tuple(items)
        try:
            expected = array[key]
        except IndexError:
            with pytest.raises(tunstall.OutOfRangeError):
                compressed.select(key)
            continue
        found = compressed.select(key)
        assert isinstance(found, np.ndarray)
        assert found.flags.c_contiguous
        assert min(found.strides, default=0) >= 0
        np.testing.assert_array_equal(found, expected, repr(key), strict=True)


@pytest.mark.parametrize("shape", [(40,), (40, 0), (40, 3, 200)])
def test_lists_of_rows(shape: tuple[int, ...]) -> None:
    array, compressed = stored(shape)
    grid = np.array([[39, -40], [7, 7]])
    for key in [5], [9, -1, 9], grid, grid.T, grid.astype(">i2"), grid[:0], np.array(3), [1, True]:
        np.testing.assert_array_equal(compressed.select(key), array[key, ...], strict=True)
    for key in [40], [0, -41], [2**63 - 1], [-(2**63)], [0, 1.5], [2**70]:
        with pytest.raises(tunstall.OutOfRangeError, match="the shape is"):
            compressed.select(key)


def test_a_mask_over_two_axes() -> None:
    array, compressed = stored((6, 50, 100))
    mask = array[:, :, 0] % 700 == 0
    assert np.array_equal(compressed.select((mask, slice(3))), array[mask, :3])


@pytest.mark.parametrize(
    ("key", "ranges", "elements"),
    [
        (np.s_[7:40], 1, 33_000),
        (np.s_[7:40, 3:90], 33, 33 * 87),
        (np.s_[[90, 2, 90], :], 2, 2000),
        (np.s_[5, [0, 999]], 2, 2),
        (np.s_[:, 8], 100, 100),
        (np.s_[5, ::2], 1, 999),
    ],
)
def test_only_what_is_needed_is_read(key: object, ranges: int, elements: int) -> None:
    _, compressed = stored((100, 1000))
    compressed.select(key)
    assert (compressed.reader.ranges, compressed.reader.bytes_read) == (ranges, 4 * elements)
