"""What a process does with the memory that it has freed. Only glibc has these calls, and elsewhere they do nothing."""

import ctypes
import gc
from contextlib import suppress

import pyarrow as pa

_TRIM_THRESHOLD, _MMAP_MAX, _ARENA_MAX = -1, -4, -8


def keep_freed_memory() -> None:
    """For a process that soon ends. Each large array would otherwise get new pages, which the system must clear."""
    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).mallopt(_MMAP_MAX, 0)
        ctypes.CDLL(None).mallopt(_TRIM_THRESHOLD, -1)
        ctypes.CDLL(None).mallopt(_ARENA_MAX, 1)
        pa.set_memory_pool(pa.system_memory_pool())


def return_freed_memory() -> None:
    gc.collect()
    pa.default_memory_pool().release_unused()
    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)
