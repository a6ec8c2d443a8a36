"""Processes that pay for their imports once, and then compute job after job."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from multiprocessing.connection import Connection
from typing import ParamSpec, TypeVar

from wpcn.support.errors import WpcnError
from wpcn.support.garbage import collect_seldom

P = ParamSpec("P")
T = TypeVar("T")


class Workers:
    """A process for each thread that is waiting for one. They end with this process.

    Each has a pool to itself, so one that is killed fails only its own job.
    """

    def __init__(self) -> None:
        self._context = multiprocessing.get_context("spawn")
        self._lifeline, self._held_end = self._context.Pipe(duplex=False)
        self._idle: list[ProcessPoolExecutor] = []

    def run(self, function: Callable[P, T], *arguments: P.args, **keywords: P.kwargs) -> T:
        """Call a function in an idle process, or in a new one."""
        try:
            pool = self._idle.pop()
        except IndexError:
            pool = ProcessPoolExecutor(1, self._context, _start, (self._lifeline,))
        try:
            # A new process inherits the mask, so Ctrl-C cannot break into its imports.
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            try:
                future = pool.submit(function, *arguments, **keywords)
            finally:
                signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            if not isinstance(future.exception(), BrokenExecutor):
                self._idle.append(pool)
            return future.result()
        except BrokenExecutor:
            pool.shutdown()
            raise WpcnError("the job's process was killed, perhaps for lack of memory") from None

    def stop(self) -> None:
        """End every process, whatever it is computing."""
        self._held_end.close()


def _start(lifeline: Connection) -> None:
    collect_seldom()
    threading.Thread(target=_end_with, args=[lifeline], daemon=True).start()


def _end_with(lifeline: Connection) -> None:
    """Wait until the other end closes, as it also does when its process is killed."""
    lifeline.poll(None)
    os._exit(1)
