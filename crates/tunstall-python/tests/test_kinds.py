"""AIVF and shifted codes, codes for readings, and decoding without a length."""

import ctypes
import pickle
import platform
from collections.abc import Callable

import numpy as np
import pytest

import tunstall
from tunstall import Code

PMF = [0.05, 0.9, 0.03, 0.015, 0.005]
MATRIX = [[0.9, 0.08, 0.02], [0.3, 0.6, 0.1], [0.2, 0.2, 0.6]]
LOG = np.round(np.random.default_rng(0).normal(-300, 2, 5000))
BUILDS: list[Callable[[], Code]] = [
    lambda: Code.from_pmf(PMF, bits=6, kind="shifted"),
    lambda: Code.from_counts([5, 90, 3], leaves=21, kind="aivf"),
    lambda: Code.from_markov(MATRIX, bits=4, kind="aivf"),
    lambda: Code.fit([0, 0, 0, 2, 0, 1], order=0, bits=4, kind="shifted"),
]
ADC = Code.from_samples(LOG, bits=8, width=12, differences=True, kind="shifted")


def test_the_worked_example_gets_the_optimum() -> None:
    code = Code.from_pmf([0.6, 0.3, 0.1], leaves=7, kind="aivf")
    assert (code.kind, code.trees, len(code.words)) == ("aivf", 2, 14)
    assert code.expected_length == pytest.approx(2.104790, abs=1e-6)


@pytest.mark.parametrize("build", BUILDS)
def test_every_kind_codes_draws_and_pickles(build: Callable[[], Code]) -> None:
    code, symbols = build(), np.random.default_rng(1).integers(3, size=500)
    again = pickle.loads(pickle.dumps(code))
    assert (again, again.kind, again.rate) == (code, code.kind, code.rate)
    assert np.array_equal(again.decode(code.encode(symbols), length=500), symbols)
    assert code.probabilities.sum() == pytest.approx(code.trees)
    assert ">else<" in code.to_svg()


def test_uniform_codewords_decode_without_a_length_and_encode_back() -> None:
    code = Code.from_pmf([0.8, 0.2], bits=8)
    codewords = np.random.default_rng(2).integers(256, size=2000)
    shaped = code.decode(codewords)
    assert shaped.mean() == pytest.approx(0.2, abs=0.03)
    assert np.array_equal(code.encode(shaped), codewords)


def test_every_reading_of_the_width_comes_back() -> None:
    assert ADC.readings == range(-2048, 2048)
    readings = np.random.default_rng(3).permutation(np.arange(-2048, 2048))
    back = pickle.loads(pickle.dumps(ADC)).decode(ADC.encode(readings).tobytes(), length=4096)
    assert back.dtype == np.int16
    assert np.array_equal(back, readings)
    assert ADC.log_rates(LOG)["code"] == pytest.approx(8 * len(ADC.encode(LOG)) / 5000, abs=2e-3)


@pytest.mark.skipif(
    (platform.system(), platform.machine()) != ("Linux", "x86_64"), reason="its rounding modes"
)
@pytest.mark.parametrize("mode", [0x400, 0x800, 0xC00])
def test_the_rounding_mode_does_not_change_a_code(mode: int) -> None:
    builds = [*BUILDS, lambda: Code.from_pmf(PMF, bits=9), lambda: Code.from_samples(LOG, bits=5)]
    usual, libm = [build().to_bytes() for build in builds], ctypes.CDLL("libm.so.6")
    assert libm.fesetround(mode) == 0
    try:
        assert [build().to_bytes() for build in builds] == usual
    finally:
        libm.fesetround(0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Code.from_pmf(PMF, bits=4, kind="best"), "tunstall, aivf or shifted"),
        (lambda: Code.from_markov(MATRIX, bits=4, kind="shifted"), "without states"),
        (lambda: Code.from_markov(MATRIX, bits=4, kind="aivf", policy="plain"), "policy"),
        (lambda: Code.from_samples([1, 2], bits=4, width=17), "from 1 to 16"),
        (lambda: Code.from_samples([], bits=4), "no data"),
        (lambda: Code.from_samples([[1, 2], [3, 4]], bits=4), "one series"),
        (lambda: ADC.encode([0, 2048]), "2048 at offset 1"),
        (lambda: ADC.encode([0, 0.5]), "0.5 at offset 1"),
        (lambda: ADC.encode([np.nan]), "nan at offset 0"),
        (lambda: ADC.encode([2**32]), "at offset 0"),
        (lambda: ADC.encode(np.ma.MaskedArray([1, 2], mask=[0, 1])), "offset 1 is masked"),
        (lambda: ADC.decode(b"ab"), "give the length"),
        (lambda: ADC.decode(b"", length=2**60), "cut short"),
    ],
)
def test_bad_values_get_their_message(call: Callable[[], object], message: str) -> None:
    with pytest.raises(tunstall.Error, match=message):
        call()
