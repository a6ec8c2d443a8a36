"""Ctrl-C. Snakemake waits for the running jobs, so their processes must be ended."""

import math
import signal
import threading
import time
from collections.abc import Callable
from types import FrameType

_ECHO = 1.0
"""Seconds within which a second signal is the same press, passed on by `wpcn reproduce`."""


class Interrupts:
    """Calls `stop` before Ctrl-C has its usual effect, unless it is ignored or handled."""

    def __init__(self, stop: Callable[[], None]) -> None:
        self._stops, self._last = [stop], -math.inf
        if threading.current_thread() is not threading.main_thread():
            return
        usual = signal.getsignal(signal.SIGINT)
        if isinstance(usual, Interrupts):  # a host uses the workflow as several modules
            self._stops += usual._stops
        elif usual is not signal.default_int_handler:
            return
        signal.signal(signal.SIGINT, self)

    @property
    def pressed(self) -> bool:
        """Whether the run was interrupted."""
        handler = signal.getsignal(signal.SIGINT)
        return isinstance(handler, Interrupts) and handler._last > -math.inf

    def __call__(self, number: int, frame: FrameType | None) -> None:
        """Handle the signal."""
        if time.monotonic() - self._last > _ECHO:
            self._last = time.monotonic()
            for stop in self._stops:
                stop()
            signal.default_int_handler(number, frame)
