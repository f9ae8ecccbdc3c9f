"""Under a limit on memory, a call gives its result or a `MemoryError`, and the process lives."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limit and /proc")

PROGRAM = """
import io, os, resource, signal, sys
from types import SimpleNamespace
import numpy as np
import tunstall

def write(data):
    with tunstall.open(io.BytesIO(), "wb") as file:
        for start in range(0, len(data), 1000):
            file.write(data[start : start + 1000])

noise = np.random.default_rng(0).integers(0, 200, 9 << 20, np.uint8)
data, blob = noise.tobytes(), tunstall.compress(noise)
code = tunstall.Code.from_pmf([0.5, 0.5], bits=1)
deep = tunstall.Code.from_pmf([0.99999, 0.00001], bits=8)
code.encode([0]), deep.encode([0])
wide = tunstall.Code.from_pmf([0.5, 0.5], bits=18)
zeros = np.zeros(4 << 20, np.uint8)
ranges = np.tile(np.array([[5, 6]], np.uint64), (300_000, 1))
reader = tunstall.Reader(tunstall.compress(data[:1000]))

for spare in 2, 6, 12, 24, 48, 1024:
    if os.fork() == 0:
        signal.alarm(30)  # A panic that runs out of memory can hang.
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + (spare << 20),) * 2)
        try:
            eval(sys.argv[1])
        except MemoryError:
            os._exit(7)
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.wait()[1]), flush=True)
"""


@pytest.mark.parametrize(
    "call",
    [
        "tunstall.compress(noise[: 7 << 20])",
        "tunstall.compress(data, threads=2)",
        "write(data)",
        "tunstall.SavedCode.train(data, 'small')",
        "tunstall.SavedCode.train([b'ab'] * 200_000)",
        "tunstall.open(SimpleNamespace(read=io.BytesIO(blob).read), threads=8).read()",
        "tunstall.decompress(blob)",
        "tunstall.Code.fit(zeros[: 1 << 20], 0, bits=1, smoothing=1, alphabet=2)",
        "reader.read_many(ranges)",
        "code.encode(zeros)",
        "code.unpack(noise[: 1 << 19], 1 << 22)",
        "deep.decode(zeros[:40_000], 10_000_000)",
        "wide.encode([0])",
        "wide.words",
        "wide.probabilities",
    ],
)
def test_too_little_memory_is_an_exception(call: str) -> None:
    # With these, memory that has been freed goes back to the system, and none is spare unseen.
    tuning = {"MALLOC_MMAP_THRESHOLD_": "65536", "OPENBLAS_NUM_THREADS": "1"}
    run = subprocess.run(
        [sys.executable, "-c", PROGRAM, call],
        env=os.environ | tuning,
        capture_output=True,
        text=True,
        timeout=300,
    )
    statuses = run.stdout.split()
    assert (statuses[0], statuses[-1], set(statuses)) == ("7", "0", {"0", "7"}), run.stderr
