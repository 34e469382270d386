"""Tunes the C library's allocator. That touches the whole process, so only commands do it."""

import ctypes
import os

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3
"""The numbers of glibc's settings."""
_BLOCK_BYTES = 1 << 24


def keep_freed_memory() -> None:
    """Lets each block of input reuse the memory of the last one, which glibc would return and fault in again."""
    if "CS_GNU_LIBC_VERSION" in os.confstr_names and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_MMAP_THRESHOLD, _BLOCK_BYTES)
        mallopt(_TRIM_THRESHOLD, 4 * _BLOCK_BYTES)
