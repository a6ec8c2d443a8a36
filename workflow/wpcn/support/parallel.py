"""Spread a function's calls over all cores, from a notebook or a script with no main guard."""

import multiprocessing
import statistics
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from pickle import PicklingError
from typing import Any, Generic, TypeVar

from wpcn.support.threads import usable_cores

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_START_SECONDS = 1.5
"""About what a worker takes to start and load the kernels. Workers must save more than this."""
_TIMED = 5
"""The median of so many calls is the pace, since a call that loads a kernel is far slower."""
_CHUNK_SECONDS, _LARGEST_CHUNK = 0.2, 128


def on_all_cores(
    function: Callable[[Task], Answer], task: Callable[[int], Task], indices: Sequence[int]
) -> Generator[tuple[int, Answer | None], None, None]:
    """Yield each index with `function(task(index))`, in any order, or None if that kills a worker.

    The calls are made in this process until their pace shows that workers would finish sooner.
    Those are joblib's: new interpreters, not forks, which get `function` and the tasks through
    cloudpickle. Closing the generator stops the work.
    """
    cores = 1 if multiprocessing.current_process().daemon else usable_cores()  # it has no children
    times: deque[float] = deque(maxlen=_TIMED)
    for done, index in enumerate(indices, 1):
        start = time.perf_counter()
        answer = function(task(index))
        times.append(time.perf_counter() - start)
        yield index, answer
        pace, left = statistics.median(times), len(indices) - done
        is_known = len(times) == _TIMED or sum(times) > _START_SECONDS
        if is_known and min(cores, left) > 1 and pace * left * (1 - 1 / cores) > _START_SECONDS:
            yield from _Workers(function, task, indices[done:], cores).answers(pace)
            return


class _Workers(Generic[Task, Answer]):
    """The calls that are left to joblib's workers."""

    def __init__(
        self,
        function: Callable[[Task], Answer],
        task: Callable[[int], Task],
        indices: Sequence[int],
        cores: int,
    ) -> None:
        self._function, self._task, self._cores = function, task, cores
        self._unanswered = dict.fromkeys(indices)
        self._sent: list[list[int]] = []

    def answers(self, pace: float) -> Iterator[tuple[int, Answer | None]]:
        """Answer every index: here, if workers cannot start or a task cannot be sent to them."""
        try:
            while self._unanswered:
                self._sent = []
                try:
                    yield from self._ask(_chunks(list(self._unanswered), self._cores, pace))
                except BrokenExecutor:  # one worker's death ends them all
                    for chunk in list(self._sent):
                        yield from self._alone([at for at in chunk if at in self._unanswered])
        except (BrokenExecutor, PicklingError, OSError):
            for index in self._unanswered:
                yield index, self._function(self._task(index))

    def _alone(self, chunk: list[int]) -> Iterator[tuple[int, Answer | None]]:
        """Repeat a chunk with no other beside it, and then its tasks, to find the one at fault."""
        if not chunk:
            return
        try:
            yield from self._ask([chunk])
        except BrokenExecutor:
            list(self._ask([[]]))  # this raises if workers die with no task too
            if len(chunk) > 1:
                for index in chunk:
                    yield from self._alone([index])
            else:
                del self._unanswered[chunk[0]]
                yield chunk[0], None

    def _ask(self, chunks: list[list[int]]) -> Iterator[tuple[int, Answer]]:
        from joblib import Parallel, delayed

        def calls() -> Iterator[Any]:
            for chunk in chunks:
                self._sent.append(chunk)
                yield delayed(_answer)(self._function, {at: self._task(at) for at in chunk})

        pool = Parallel(
            self._cores, "loky", return_as="generator_unordered", batch_size=1, max_nbytes=None
        )
        arrivals = pool(calls())
        try:
            for answers in arrivals:
                for index, answer in answers.items():
                    del self._unanswered[index]
                    yield index, answer
        finally:
            with warnings.catch_warnings(action="ignore"):  # joblib warns of the tasks it cancels
                arrivals.close()


def _answer(function: Callable[[Task], Answer], tasks: dict[int, Task]) -> dict[int, Answer]:
    return {index: function(task) for index, task in tasks.items()}


def _chunks(indices: list[int], cores: int, pace: float) -> list[list[int]]:
    """Cut the work into pieces that shrink towards its end, so that the cores finish together."""
    chunks, start, most = [], 0, min(int(_CHUNK_SECONDS / pace), _LARGEST_CHUNK)
    while start < len(indices):
        size = max(min((len(indices) - start) // (8 * cores), most), 1)
        chunks.append(indices[start : start + size])
        start += size
    return chunks
