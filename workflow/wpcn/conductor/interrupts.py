"""Ctrl-C for jobs that run in threads.

Python interrupts only the main thread, and Snakemake then waits for the others. So the
interrupt is passed on to each job, which meets it as soon as its kernel call returns.
"""

import contextlib
import ctypes
import signal
import threading
import time
from collections.abc import Iterator
from types import FrameType

_jobs: set[int] = set()
_lock = threading.Lock()
_pressed = threading.Event()


def pass_on_interrupts() -> None:
    """Have Ctrl-C end every `interruptible` block too, unless it is ignored or handled."""
    _pressed.clear()
    is_main = threading.current_thread() is threading.main_thread()
    if is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _on_interrupt)


def was_interrupted() -> bool:
    """Tell whether Ctrl-C was pressed in this run."""
    return _pressed.is_set()


def cancel_timers() -> None:
    """Let an interrupted process exit. A timer of the rate limit would hold it for a timespan."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()


@contextlib.contextmanager
def interruptible() -> Iterator[None]:
    """Let Ctrl-C raise KeyboardInterrupt in this thread."""
    try:
        with _lock:
            _jobs.add(threading.get_ident())
        if _pressed.is_set():
            raise KeyboardInterrupt
        yield
    finally:
        with _lock:
            _jobs.discard(threading.get_ident())


def _on_interrupt(number: int, frame: FrameType | None) -> None:
    if not _pressed.is_set():
        _pressed.set()
        threading.Thread(target=_interrupt_jobs, daemon=True).start()
    signal.default_int_handler(number, frame)


def _interrupt_jobs() -> None:
    """Repeat until the jobs have left: a finaliser or a callback from C may swallow one."""
    while _jobs and _pressed.is_set():
        with _lock:
            for thread in _jobs:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(thread), ctypes.py_object(KeyboardInterrupt)
                )
        time.sleep(0.5)
