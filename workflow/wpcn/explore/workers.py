"""Work in other processes, which can be ended at any moment: compiled code cannot be interrupted.

A worker that finishes is used again. Where the system can fork, a new one starts in milliseconds
from a process that has already loaded the solvers.
"""

import contextlib
import multiprocessing
import os
import signal
import threading
import traceback
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from wpcn.explore.draft import Refusal
from wpcn.explore.warm import WANTED
from wpcn.support.errors import WpcnError

Work = Callable[[], Iterator[Any]]
"""A generator function that can be pickled. It yields `Step`s and results."""

_MOST_IDLE = 3


class Step(NamedTuple):
    """What is being done, and the `share` of all the work that is done, if that is known."""

    label: str
    share: float | None = None


class End(NamedTuple):
    """The last message of some work. The key of a problem is its field, or "" if it has none."""

    problems: dict[str, str]


def messages_of(work: Work) -> Iterator[Any]:
    """Yield all that some work does, and then its `End`."""
    try:
        yield from work()
        yield End({})
    except Refusal as refusal:
        yield End(refusal.problems)
    except WpcnError as error:
        yield End({"": str(error)})
    except Exception as error:
        traceback.print_exc()
        yield End({"": f"wpcn failed with {type(error).__name__}; its terminal has the details"})


def _serve(connection: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C reaches it too, and needs no traceback
    with contextlib.suppress(EOFError, OSError):  # the server has gone
        while True:
            for message in messages_of(connection.recv()):
                connection.send(message)


def _context() -> Any:
    """Start loading the solvers in the process that workers are forked from, if there is one."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    from multiprocessing import forkserver

    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["wpcn.explore.warm"])
    os.environ[WANTED] = "1"
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)  # inherited, so that it starts quietly
    try:
        forkserver.ensure_running()
    finally:
        signal.signal(signal.SIGINT, handler)
        del os.environ[WANTED]
    return context


class _Worker(NamedTuple):
    process: Any
    connection: Any


class Workers:
    """The processes of one server."""

    def __init__(self) -> None:
        self._context = _context()
        self._is_warm = False
        self._idle: list[_Worker] = []
        self._busy: dict[threading.Event, _Worker] = {}
        self._lock, self._starting = threading.Lock(), threading.Lock()

    def start(self, work: Work, receive: Callable[[Any], object]) -> Callable[[], None]:
        """Begin some work, and return the function that stops it.

        Args:
            work: What to do.
            receive: Gets each message, in another thread. The last is an `End`, unless stopped.
        """
        stopped = threading.Event()

        def stop() -> None:
            with self._lock:
                stopped.set()
                if worker := self._busy.pop(stopped, None):
                    worker.process.kill()

        threading.Thread(target=self._run, args=(work, receive, stopped), daemon=True).start()
        return stop

    def _take(self) -> _Worker:
        with self._starting:
            while self._idle:
                if (worker := self._idle.pop()).process.is_alive():
                    return worker
            ours, theirs = self._context.Pipe()
            # A daemon ends with the server, and starts no processes that could outlive it.
            process = self._context.Process(target=_serve, args=(theirs,), daemon=True)
            with theirs:
                process.start()
            return _Worker(process, ours)

    def _run(self, work: Work, receive: Callable[[Any], object], stopped: threading.Event) -> None:
        try:
            if not self._is_warm:
                receive(Step("Loading the solvers, which the very first run must compile"))
            worker, self._is_warm = self._take(), True
            with self._lock:
                if stopped.is_set():
                    self._idle.append(worker)
                    return
                self._busy[stopped] = worker
            worker.connection.send(work)
            while not isinstance(message := worker.connection.recv(), End):
                receive(message)
            with self._lock:
                if self._busy.pop(stopped, None) and len(self._idle) < _MOST_IDLE:
                    self._idle.append(worker)
        except (EOFError, OSError):
            with self._lock:
                self._busy.pop(stopped, None)
            message = End({"": "the computation's process ended, perhaps for lack of memory"})
        if not stopped.is_set():
            receive(message)
