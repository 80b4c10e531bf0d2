"""How many cores this process may use."""

import os


def core_count() -> int:
    """The cores that the process is allowed, where the system says; else all of them."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
