"""`python -m wpcn.pipeline` computes batches. An order names the batches, the cache and a key."""

import os
import threading
import time
from pathlib import Path

from wpcn.support.garbage import collect_seldom
from wpcn.support.orders import serve


def _run(order: list[str]) -> int:
    from wpcn.pipeline.batches import Batches
    from wpcn.pipeline.cache import PointCache

    folder, cache, key = order
    Batches(Path(folder), PointCache(Path(cache))).run(key)
    return 0


def _end_with(parent: int) -> None:
    """Do not compute on for a run that was killed."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


if __name__ == "__main__":
    collect_seldom()
    threading.Thread(target=_end_with, args=[os.getppid()], daemon=True).start()
    serve(_run)
