"""The package against the command, which `.ci/run` builds with less optimisation."""

import os
import subprocess
from pathlib import Path

import pytest

import tunstall

COMMAND = os.environ.get("TUNSTALL_COMMAND")
CORPUS = Path(os.environ.get("TUNSTALL_CORPUS", "no corpus"))
FILES = [Path(__file__).parents[3] / "Cargo.lock", *sorted(filter(Path.is_file, CORPUS.glob("*")))]


@pytest.mark.skipif(not COMMAND, reason="TUNSTALL_COMMAND names no command")
@pytest.mark.parametrize("mode", ["fast", "balanced", "small"])
@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_both_write_the_same_bytes(path: Path, mode: str) -> None:
    data = path.read_bytes()
    command = [COMMAND, "compress", "-", "--mode", mode]
    written = subprocess.run(command, input=data, capture_output=True, check=True).stdout
    assert tunstall.compress(data, mode=mode) == written
    assert tunstall.decompress(written) == data
