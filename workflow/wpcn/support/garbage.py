"""The garbage collector, in a process that is wpcn's own."""

import atexit
import functools
import gc

_NEW_OBJECTS = 500_000
"""More than the imports make, nearly all of which stay in use."""


def collect_seldom() -> None:
    """Look for cycles only after many allocations, and not at all as the process ends."""
    gc.set_threshold(_NEW_OBJECTS)
    atexit.register(gc.freeze)


@functools.cache
def collect_once() -> None:
    """Free the cycles that `collect_seldom` has left. The compiler makes most, early in a run."""
    gc.collect()


def collect_recent() -> None:
    """Free the cycles among new objects, such as a figure, which holds much in few objects."""
    gc.collect(1)
