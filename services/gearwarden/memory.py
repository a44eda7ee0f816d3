"""Spares work on large arrays the cost of fresh pages."""

import numpy as np


def keep_freed_memory() -> None:
    """glibc keeps freed memory up to twice the largest allocation that it has had back. Without
    this, each round's arrays are handed back to the kernel and faulted in again."""
    np.empty(30 << 20, dtype=np.uint8)
