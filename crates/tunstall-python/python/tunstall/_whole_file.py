"""Writing a file so that a failure, even in closing it, leaves no part of one."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

_OWN_FILES = "/proc/self/fd"


def write_whole(path: str, content: bytes, *, overwrite: bool) -> None:
    """For a short file. It writes through a link."""
    if not overwrite:
        _create(path, content)
        return
    target = os.path.realpath(path)
    if os.path.isfile(target) and not os.access(os.path.dirname(target), os.W_OK):
        with open(path, "wb") as file:  # The directory takes no new file.
            file.write(content)
        return
    with replacing(path if _is_stream(path) else target) as draft:
        draft.write(content)


def _create(path: str, content: bytes) -> None:
    file = open(path, "xb")  # noqa: SIM115
    try:
        with file:
            file.write(content)
    except BaseException:
        with suppress(OSError):
            os.remove(path)
        raise


def _is_stream(path: str) -> bool:
    return os.path.exists(path) and not os.path.isfile(path)


@contextmanager
def replacing(path: str) -> Iterator[BinaryIO]:
    """A new file that takes the place of `path`, even of a link, if the block ends well.

    A pipe or a device is written in place.
    """
    if _is_stream(path):
        with open(path, "wb") as stream:
            yield stream
        return
    if os.path.isfile(path) and not os.path.islink(path):
        # A rename alone would get round the file's own permissions.
        open(path, "ab").close()
    folder = os.path.dirname(path) or os.curdir
    draft = os.path.join(folder, f".tunstall-{os.urandom(8).hex()}")
    try:
        nameless = _nameless_file(folder)
        with nameless or _open_draft(draft, path) as file:
            yield file
            if nameless:
                file.flush()
                _give_name(file, draft)
        with suppress(FileNotFoundError):
            shutil.copymode(path, draft)
        os.replace(draft, path)
    finally:
        with suppress(OSError):
            os.remove(draft)


def _open_draft(draft: str, path: str) -> BinaryIO:
    try:
        return open(draft, "xb")
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) from None


def _nameless_file(folder: str) -> BinaryIO | None:
    """Linux frees such a file even if the process is killed. Not every file system has them."""
    if not (hasattr(os, "O_TMPFILE") and os.path.isdir(_OWN_FILES)):
        return None
    try:
        return open(os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666), "wb")
    except OSError:
        return None


def _give_name(file: BinaryIO, name: str) -> None:
    # Only with a directory's descriptor does every Python ask the system to follow the link.
    own_files = os.open(_OWN_FILES, os.O_RDONLY)
    try:
        os.link(str(file.fileno()), name, src_dir_fd=own_files)
    finally:
        os.close(own_files)
