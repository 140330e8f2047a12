"""What a process does with the memory that it has freed. Only glibc has these calls, and elsewhere they do nothing."""

import ctypes
import gc
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyarrow as pa

_TRIM_THRESHOLD, _MMAP_MAX, _ARENA_MAX = -1, -4, -8
_HEAP_PER_FILE_BYTE = 6


def keep_freed_memory(panel: Path) -> None:
    """For a process that soon ends. Each large array would otherwise get new pages, which the system must clear."""
    with suppress(AttributeError, MemoryError, OSError, TypeError):
        ctypes.CDLL(None).mallopt(_MMAP_MAX, 0)
        ctypes.CDLL(None).mallopt(_TRIM_THRESHOLD, -1)
        ctypes.CDLL(None).mallopt(_ARENA_MAX, 1)
        pa.set_memory_pool(pa.system_memory_pool())
        # Huge pages speed up looking rows up by rank. NumPy asks for them, but Arrow, which reads the panel, does not.
        # An array that is never touched costs nothing, and asks for them in the heap that Arrow is about to use.
        np.empty(_HEAP_PER_FILE_BYTE * panel.stat().st_size, np.uint8)


def return_freed_memory() -> None:
    gc.collect()
    pa.default_memory_pool().release_unused()
    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)
