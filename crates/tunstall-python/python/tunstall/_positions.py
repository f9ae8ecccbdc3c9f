"""Where a seek in one of `tunstall.open`'s files leads."""

import io
import operator

from tunstall._errors import Error


def seek_target(offset: int, whence: int, position: int, length: int) -> int:
    origins = {io.SEEK_SET: 0, io.SEEK_CUR: position, io.SEEK_END: length}
    if whence not in origins:
        raise Error(f"whence is {whence!r}: use 0, 1 or 2")
    target = origins[whence] + operator.index(offset)
    if not 0 <= target < 2**63:
        raise Error(f"cannot seek to {target}: use a position from 0 to 2^63 - 1")
    return target
