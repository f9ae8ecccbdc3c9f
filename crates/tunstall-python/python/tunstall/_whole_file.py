"""Writing a short file so that a failure, even in closing it, leaves no part of one."""

import os
import shutil
from contextlib import suppress


def write_whole(path: str, content: bytes, *, overwrite: bool) -> None:
    if not overwrite:
        _create(path, content)
    elif os.path.isfile(target := os.path.realpath(path)):
        _replace(target, content)
    elif os.path.exists(path):
        _write_in_place(path, content)  # A pipe or a device.
    else:
        _create(target, content)


def _write_in_place(path: str, content: bytes) -> None:
    with open(path, "wb") as file:
        file.write(content)


def _create(path: str, content: bytes) -> None:
    file = open(path, "xb")  # noqa: SIM115
    try:
        with file:
            file.write(content)
    except BaseException:
        with suppress(OSError):
            os.remove(path)
        raise


def _replace(path: str, content: bytes) -> None:
    # A rename alone would get round the file's own permissions.
    open(path, "ab").close()
    draft = os.path.join(os.path.dirname(path), f".tunstall-{os.urandom(8).hex()}")
    try:
        _create(draft, content)
    except PermissionError:
        _write_in_place(path, content)  # The directory takes no new file.
        return
    try:
        shutil.copymode(path, draft)
        os.replace(draft, path)
    finally:
        with suppress(FileNotFoundError):
            os.remove(draft)
