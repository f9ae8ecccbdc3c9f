"""Another library in the process may leave the processor in another rounding mode."""

import ctypes
import ctypes.util
import platform
import sys

import numpy as np
import pytest

import tunstall

# Upward, downward and toward zero, as `fenv.h` numbers them.
MODES = {"x86_64": [0x800, 0x400, 0xC00], "aarch64": [0x400000, 0x800000, 0xC00000]}


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's C library")
@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("count", [50_000, 1_200_000])
@pytest.mark.parametrize("mode", MODES.get(platform.machine(), []))
def test_bytes_do_not_depend_on_the_rounding_mode(mode: int, count: int, threads: int) -> None:
    library = ctypes.CDLL(ctypes.util.find_library("m"))
    prices = np.random.default_rng(0).integers(-300, 301, count).cumsum() / 100
    blob = tunstall.compress(prices)
    assert library.fesetround(mode) == 0
    try:
        again = tunstall.compress(prices, threads=threads)
        whole = tunstall.decompress(blob, threads=threads)
        part = tunstall.Reader(blob)[80_000:90_000]
        left = library.fegetround()
    finally:
        library.fesetround(0)
    assert (whole == prices.tobytes(), part == prices.tobytes()[80_000:90_000]) == (True, True)
    assert (again == blob, left) == (True, mode)
