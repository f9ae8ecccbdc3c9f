"""Tunstall codes: their words, their rates, and coding with them."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tunstall import _native
from tunstall._arguments import Buffer, as_array, as_bytes, as_floats, as_unsigned, to_bytes, whole
from tunstall._errors import Error

Policy: TypeAlias = Literal["plain", "entropy", "best"]
Kind: TypeAlias = Literal["tunstall", "aivf", "shifted"]
Unsigned: TypeAlias = NDArray[np.unsignedinteger[Any]]

_SYMBOL_TYPES = (np.uint8, np.uint16, np.uint32)


def _sizing(bits: int | None, leaves: int | None) -> tuple[bool, int]:
    if bits is not None and leaves is None:
        return True, whole("bits", bits)
    if leaves is not None and bits is None:
        return False, whole("leaves", leaves)
    raise Error("a code needs one size: give either bits or leaves")


def _as_readings(values: ArrayLike) -> NDArray[np.int32]:
    array = np.asarray(values)
    if array.dtype.kind not in "biuf" or sum(length > 1 for length in array.shape) > 1:
        raise Error("readings must be one series of whole numbers: pick a column, or convert them")
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        offset = np.flatnonzero(values.mask)[0]
        raise Error(f"the reading at offset {offset} is masked: fill it in, or remove it")
    array = array.ravel()
    with np.errstate(invalid="ignore"):
        readings = array.astype(np.int32)
    if (wrong := np.flatnonzero(readings != array)).size:
        raise Error(
            f"reading {array[wrong[0]]} at offset {wrong[0]} is not a whole number of up to"
            " 16 bits: correct it"
        )
    return readings


class Code:
    """A variable-to-fixed-length code: one parsing tree for each state of its source.

    Make one with `from_pmf`, `from_counts`, `from_markov` or `fit`. Each takes one size: `bits`
    gives every tree 2^bits codewords of its own, and `leaves` is a total over all the trees, with
    one index across them. A code is immutable, can be pickled, and draws itself in a notebook.

    `kind="aivf"` comes much nearer to the entropy, and so does `"shifted"`, with one table, for a
    source without states. A codeword then no longer decodes alone, and a size is for each tree.
    `from_samples` makes a code for a sensor's readings.

    >>> code = Code.from_pmf([0.6, 0.3, 0.1], bits=3)
    >>> code.encode([0, 0, 1, 2, 0, 1])
    array([1, 6, 3], dtype=uint8)
    >>> code.decode([1, 6, 3], length=6)
    array([0, 0, 1, 2, 0, 1], dtype=uint8)
    """

    __module__ = "tunstall"

    def __init__(self, native: _native.Code) -> None:
        if not isinstance(native, _native.Code):
            raise TypeError(
                "make a Code with from_pmf, from_counts, from_markov, fit or from_samples"
            )
        self._native = native
        self._file: bytes | None = None
        self._trees, self._symbols, self._leaves, self._codewords = native.counts()
        self._expected_length, self._rate, self._entropy = native.figures()

    @classmethod
    def from_pmf(
        cls,
        pmf: ArrayLike,
        bits: int | None = None,
        *,
        leaves: int | None = None,
        kind: Kind = "tunstall",
    ) -> Self:
        """The code for a memoryless source in which symbol `i` has probability `pmf[i]`."""
        weights = as_floats("pmf", pmf, 1).tolist()
        return cls(_native.Code.from_pmf(weights, _sizing(bits, leaves), kind))

    @classmethod
    def from_counts(
        cls,
        counts: ArrayLike,
        bits: int | None = None,
        *,
        leaves: int | None = None,
        kind: Kind = "tunstall",
    ) -> Self:
        """As `from_pmf`, with probabilities in proportion to whole numbers."""
        weights = as_unsigned("counts", counts, (np.uint64,)).tolist()
        return cls(_native.Code.from_counts(weights, _sizing(bits, leaves), kind))

    @classmethod
    def from_markov(
        cls,
        matrix: ArrayLike,
        bits: int | None = None,
        *,
        leaves: int | None = None,
        policy: Policy = "best",
        kind: Kind = "tunstall",
    ) -> Self:
        """A code for the chain in which symbol `j` follows `i` with probability `matrix[i][j]`.

        In a Tunstall code, tree `i` is for words that follow symbol `i`, and a stream begins in
        tree 0. The policy says which leaf is split next; "best" is never worse than "plain" or
        "entropy".
        """
        rows = as_floats("matrix", matrix, 2).tolist()
        return cls(_native.Code.from_markov(rows, _sizing(bits, leaves), policy, kind))

    @classmethod
    def fit(
        cls,
        data: ArrayLike,
        order: int = 1,
        *,
        bits: int | None = None,
        leaves: int | None = None,
        policy: Policy = "best",
        smoothing: float = 0.0,
        alphabet: int | None = None,
        kind: Kind = "tunstall",
    ) -> Self:
        """A code for data like `data`, with a tree for each context of `order` symbols in it.

        Args:
            data: Bytes, or whole numbers below 2^32.
            order: How many earlier symbols make a context.
            bits: The width of each tree's codewords.
            leaves: The number of leaves in all the trees.
            policy: As for `from_markov`.
            smoothing: A count to add to every symbol in every context. Without it, a transition
                that is not in `data` cannot be encoded.
            alphabet: Smooth over all symbols below this, and not just those in `data`.
            kind: "tunstall", "aivf", or at order 0 "shifted".
        """
        symbols = as_unsigned("data", data, _SYMBOL_TYPES)
        size = None if alphabet is None else whole("alphabet", alphabet)
        sizing = _sizing(bits, leaves)
        return cls(
            _native.Code.fit(symbols, whole("order", order), smoothing, size, sizing, policy, kind)
        )

    @classmethod
    def from_samples(
        cls,
        samples: ArrayLike,
        bits: int,
        *,
        width: int = 16,
        signed: bool | None = None,
        differences: bool = False,
        kind: Kind = "tunstall",
    ) -> Self:
        """A code for a sensor, as `tunstall build --samples` makes it. It takes every reading of
        the width, and its `encode` and `decode` go between readings and a device's bytes.

        Args:
            samples: A log of whole numbers.
            bits: The width of the codewords, from 1 to 20.
            width: The bits in a reading, from 1 to 16.
            signed: Whether readings can be negative. By default they can if the log's are.
            differences: Whether to code each reading's difference from the one before.
            kind: "tunstall", "aivf" or "shifted".
        """
        log, sizes = _as_readings(samples), (whole("bits", bits), whole("width", width))
        return cls(_native.Code.from_samples(log, *sizes, signed, differences, kind))

    @classmethod
    def from_bytes(cls, saved: Buffer) -> Self:
        """Loads what `to_bytes` or `tunstall build --save` wrote."""
        file = to_bytes(saved)
        code = cls(_native.Code.from_bytes(file))
        # The file also says which byte each symbol stands for, and compressed data depends on that.
        code._file = file
        return code

    def to_bytes(self) -> bytes:
        """The code as a file holds it, with a checksum."""
        return self._file or self._native.to_bytes()

    @cached_property
    def _saved(self) -> _native.SavedCode:
        return _native.SavedCode.from_bytes(self.to_bytes())

    @property
    def words(self) -> list[tuple[int, ...]]:
        """The words in codeword order, tree after tree, each a tuple of symbols.

        The list is made once and then shared, so that indexing it in a loop is cheap.
        """
        return self._words

    @cached_property
    def _words(self) -> list[tuple[int, ...]]:
        return self._native.words()

    @cached_property
    def _details(self) -> tuple[NDArray[np.uint32], NDArray[np.float64], NDArray[np.uint32]]:
        details = self._native.word_details()
        for array in details:
            array.flags.writeable = False
        return details

    @property
    def word_trees(self) -> NDArray[np.uint32]:
        """The tree of each of `words`."""
        return self._details[0]

    @property
    def probabilities(self) -> NDArray[np.float64]:
        """The probability of each of `words`, given its tree."""
        return self._details[1]

    @property
    def next_trees(self) -> NDArray[np.uint32]:
        """For each of `words`, the tree of the word after it, or in a shifted code its shift."""
        return self._details[2]

    @property
    def kind(self) -> Kind:
        """The kind of its trees."""
        return self._native.kind()

    @property
    def readings(self) -> range | None:
        """For a code from `from_samples`, the readings that it takes."""
        bounds = self._native.reading_range()
        return None if bounds is None else range(bounds[0], bounds[1] + 1)

    def log_rates(self, samples: ArrayLike) -> dict[str, float]:
        """The bits a reading that a log takes: under this "code" from `from_samples`, with its raw
        bits, and under the log's own best "rice" and "huffman" codes."""
        rates = self._native.log_rates(_as_readings(samples))
        return dict(zip(("code", "rice", "huffman"), rates, strict=True))

    @property
    def trees(self) -> int:
        """The number of trees. A Tunstall code has one for each of the source's states."""
        return self._trees

    @property
    def leaves(self) -> int:
        """The number of words in all the trees."""
        return self._leaves

    @property
    def codewords(self) -> int:
        """How many values a codeword can take."""
        return self._codewords

    @property
    def expected_length(self) -> float:
        """The mean number of symbols in a word."""
        return self._expected_length

    @property
    def rate(self) -> float:
        """The bits written for each symbol: log2(codewords) / expected_length."""
        return self._rate

    @property
    def entropy(self) -> float:
        """The source's entropy rate in bits a symbol, which no code's rate is below."""
        return self._entropy

    @property
    def is_approximate(self) -> bool:
        """Whether `expected_length`, `rate` and `entropy` are only estimates.

        That takes thousands of states that mix very slowly. A saved or pickled code loses the mark.
        """
        return self._native.is_approximate()

    def encode(self, symbols: ArrayLike) -> Unsigned:
        """Cuts the symbols into words, and returns their codewords in the narrowest dtype.

        The input may end inside a word, so keep its length for `decode`. A code from
        `from_samples` takes readings, and returns the bytes of their codewords and raw bits.
        """
        if self.readings is not None:
            return self._native.encode_readings(_as_readings(symbols))
        return self._narrowed(self._native.encode(as_unsigned("symbols", symbols, _SYMBOL_TYPES)))

    def decode(self, codewords: ArrayLike, length: int | None = None) -> NDArray[Any]:
        """The first `length` symbols of the codewords' words, in the narrowest dtype.

        With no length, every word is given in full, which turns uniform codewords into symbols
        with nearly the source's probabilities. Readings need their length.
        """
        count = None if length is None else whole("length", length)
        if (readings := self.readings) is None:
            return self._native.decode(as_unsigned("codewords", codewords, (np.uint64,)), count)
        if count is None:
            raise Error("the bytes do not tell how many readings were encoded: give the length")
        packed = as_unsigned("codewords", codewords, (np.uint8,))
        # The least reading decides a signed type, and the greatest an unsigned one.
        dtype = np.min_scalar_type(readings[0] or readings[-1])
        return self._native.decode_readings(packed, count).astype(dtype)

    def pack(self, codewords: ArrayLike) -> bytes:
        """The codewords end to end, each in the fewest bits that hold any of them."""
        return self._native.pack(as_unsigned("codewords", codewords, (np.uint64,)))

    def unpack(self, packed: Buffer, count: int) -> Unsigned:
        """The first `count` codewords of what `pack` made."""
        return self._narrowed(
            self._native.unpack(as_bytes(as_array(packed)), whole("count", count))
        )

    def _narrowed(self, codewords: NDArray[np.uint64]) -> Unsigned:
        return codewords.astype(np.min_scalar_type(self._codewords - 1), copy=False)

    def to_svg(self) -> str:
        """A picture of the trees. A large one is folded, or refused with an `Error`."""
        return self._native.svg()

    def _repr_svg_(self) -> str | None:
        try:
            return self.to_svg()
        except Error:
            return None  # The notebook shows the text instead.

    def __repr__(self) -> str:
        trees = "" if self._trees == 1 else f" in {self._trees} trees"
        figures = f"rate {self._rate:.4f}, entropy {self._entropy:.4f}"
        kind = "" if self.kind == "tunstall" else f", {self.kind},"
        return f"<tunstall.Code{kind} of {self._leaves} words{trees}: {figures}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Code):
            return NotImplemented
        return self._native.equals(other._native)

    def __hash__(self) -> int:
        return hash((self._trees, self._symbols, self._leaves, self._codewords))

    def __reduce__(self) -> tuple[Callable[[bytes], Self], tuple[bytes]]:
        return type(self).from_bytes, (self.to_bytes(),)
