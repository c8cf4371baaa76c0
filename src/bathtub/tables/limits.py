"""Limits on what is read, far above real use. Past them, a file is refused before any work."""

import os
import sys

FILE_BYTES = 2_000_000_000
UNPACKED_BYTES = 1_000_000_000
SHEET_CELLS = 60_000_000
COLUMNS = 700
CELL_CHARACTERS = 32_767

ROWS_KEPT_BY_HAND = 200_000
"""A longer table comes from a program, and is not searched for the habits of people who type."""

# The study of a CSV log takes at least this many bytes of memory for each byte of the file.
_MEMORY_PER_BYTE = 10
# Even the largest logs, which are the leanest, take more than this for each byte.
_LEAST_MEMORY_PER_BYTE = 6
# A cap on memory, such as `ulimit -v`, also counts what libraries and threads reserve and never
# fill. That is about this much before the first row, and it triples the cost of each byte.
_RESERVED_BYTES = 1_600_000_000
_CAPPED_MEMORY_PER_BYTE = 30
# However low the cap, a small workbook is worth trying.
_ALWAYS_TRIED_BYTES = 5_000_000


def unpacked_bytes() -> int:
    """Return the size to which a file may unpack: `UNPACKED_BYTES`, or less if memory is short.

    Polars ends the whole process when memory runs out, so a file must be refused before that.
    """
    sizes = [UNPACKED_BYTES]
    if installed := _installed_memory():
        sizes.append(installed // _MEMORY_PER_BYTE)
    if cap := _memory_cap():
        sizes.append(max((cap - _RESERVED_BYTES) // _CAPPED_MEMORY_PER_BYTE, _ALWAYS_TRIED_BYTES))
    return min(sizes)


def text_fits_in_memory(size: int) -> bool:
    """Return False if a text file of `size` bytes surely needs more memory than can be had."""
    memories = filter(None, (_installed_memory(), _memory_cap()))
    return all(size * _LEAST_MEMORY_PER_BYTE <= memory for memory in memories)


def _installed_memory() -> int:
    """Return the bytes of memory that the computer has, or 0 if it does not say."""
    if sys.platform == "win32":
        import ctypes

        kilobytes = ctypes.c_ulonglong(0)
        ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return kilobytes.value * 1024
    try:
        return max(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), 0)
    except (OSError, ValueError):
        return 0


def _memory_cap() -> int:
    """Return the bytes of memory that this process may reserve, or 0 if there is no cap."""
    if sys.platform == "win32":
        return 0
    import resource

    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    return 0 if cap == resource.RLIM_INFINITY else cap
