"""Times short writes to `tunstall.open` against `gzip.open`."""

import argparse
import gzip
import io
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import tunstall

WRITES = 200_000
ROUNDS = 5
# At its fastest level, which leaves it the least to do besides taking the write.
OPENERS = {"tunstall": tunstall.open, "gzip": partial(gzip.open, compresslevel=1)}


def microseconds(opener: Callable[..., io.BufferedIOBase], lines: list) -> float:
    """The time of a write, with its share of compressing and closing."""
    output = io.BytesIO()
    start = time.perf_counter()
    with opener(output, "wb") as file:
        for line in lines:
            file.write(line)
    elapsed = time.perf_counter() - start
    output.seek(0)
    with opener(output, "rb") as file:
        if file.read() != b"".join(lines):
            sys.exit("error: the writes did not round-trip")
    return elapsed / len(lines) * 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="fail if gzip is faster")
    arguments = parser.parse_args()
    readings = np.random.default_rng(0).poisson(500, WRITES)
    lines = [b"%08d,%05d\n" % pair for pair in enumerate(readings)]

    print(f"{'15 bytes, us a write':<22}" + "".join(f"{name:>10}" for name in OPENERS))
    is_slower = False
    for kind in bytes, bytearray, memoryview:
        buffers = list(map(kind, lines))
        rounds = [[microseconds(it, buffers) for it in OPENERS.values()] for _ in range(ROUNDS)]
        ours, theirs = np.min(rounds, axis=0)
        print(f"{kind.__name__:<22}{ours:>10.2f}{theirs:>10.2f}")
        is_slower |= ours > theirs
    if arguments.check and is_slower:
        sys.exit("error: gzip is faster")


if __name__ == "__main__":
    main()
