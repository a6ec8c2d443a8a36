"""Spread a function's calls over all cores, from a notebook or a script with no main guard."""

import os
import pickle
import signal
import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.connection import Connection, Pipe, wait
from typing import TypeVar

from wpcn.support.threads import usable_cores

Task = TypeVar("Task")
Answer = TypeVar("Answer")

FORKS = sys.platform == "linux"
"""Forks share the loaded kernels and no interpreter lock. macOS's libraries do not survive one."""


def on_all_cores(
    function: Callable[[Task], Answer], tasks: Iterable[Task]
) -> Generator[tuple[Task, Answer | None], None, None]:
    """Yield each task with its answer, in any order. The answer is None if its process died.

    Closing the generator stops the work.
    """
    if FORKS:
        yield from _in_forks(function, iter(tasks))
        return
    pool = ThreadPoolExecutor(usable_cores())
    try:
        yield from pool.map(lambda task: (task, function(task)), tasks)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _in_forks(
    function: Callable[[Task], Answer], tasks: Iterator[Task]
) -> Iterator[tuple[Task, Answer | None]]:
    processes: dict[Connection, int] = {}
    busy: dict[Connection, Task] = {}

    def hand_out(line: Connection | None) -> None:
        if (task := next(tasks, None)) is None:
            return
        if line is None:
            line, far_end = Pipe()
            if not (process := os.fork()):
                _serve(function, far_end, [line, *processes])
            processes[line] = process
            far_end.close()
        line.send(task)
        busy[line] = task

    try:
        for _ in range(usable_cores()):
            hand_out(None)
        while busy:
            ready = wait(busy)
            for line in [each for each in busy if each in ready]:
                task = busy.pop(line)
                try:
                    answer = line.recv_bytes()
                except (EOFError, OSError):
                    answer = None
                hand_out(None if answer is None else line)  # first, as the worker is waiting
                yield task, None if answer is None else pickle.loads(answer)
    finally:
        for process in processes.values():
            os.kill(process, signal.SIGKILL)
        for line, process in processes.items():
            os.waitpid(process, 0)
            line.close()


def _serve(function: Callable[[Task], Answer], line: Connection, others: list[Connection]) -> None:
    """Answer tasks until the parent closes the line or dies. Never return to the caller's code."""
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        for other in others:
            other.close()
        while True:
            line.send(function(line.recv()))
    finally:
        os._exit(0)
