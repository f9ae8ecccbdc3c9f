"""Maturin's build backend, with a source distribution that builds under `--locked`.

Maturin packs only the crates that this one needs, but the lock file of the whole workspace. Cargo
would drop the other crates' entries from it, and `--locked` refuses any change.
"""

import io
import os
import subprocess
import tarfile
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import maturin
from maturin import *  # noqa: F403

os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"


def build_sdist(sdist_directory: str, config_settings: Mapping[str, Any] | None = None) -> str:
    name: str = maturin.build_sdist(sdist_directory, config_settings)
    path, lock_name = Path(sdist_directory, name), f"{name.removesuffix('.tar.gz')}/Cargo.lock"
    with tarfile.open(fileobj=io.BytesIO(path.read_bytes())) as packed:
        with tempfile.TemporaryDirectory() as scratch:
            # Python has the filter from 3.11.4 on, and warns without it from 3.12.
            packed.extraction_filter = getattr(tarfile, "data_filter", None)
            packed.extractall(scratch)
            # With `--workspace`, every dependency keeps its version.
            lock_path = Path(scratch, lock_name)
            update = ["cargo", "update", "--quiet", "--workspace"]
            subprocess.run(update, cwd=lock_path.parent, check=True)
            lock = lock_path.read_bytes()
        with tarfile.open(path, "w:gz") as mended:
            for member in packed:
                if member.name == lock_name:
                    member.size = len(lock)
                    mended.addfile(member, io.BytesIO(lock))
                else:
                    mended.addfile(member, packed.extractfile(member))
    return name
