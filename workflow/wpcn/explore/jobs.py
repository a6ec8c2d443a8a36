"""Work that a page shows as it goes, and that a newer request supersedes."""

import asyncio
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from shiny import reactive

from wpcn.explore.workers import End, Step, Work, Workers

Result = TypeVar("Result")


def put(value: reactive.Value[Any], new: object) -> None:
    """Set a reactive value only if it differs, so that nothing is drawn again in vain."""
    with reactive.isolate():
        if value() != new:
            value.set(new)


class Job(Generic[Result]):
    """The latest request of one sort. Shiny's `ExtendedTask` has no partial results."""

    def __init__(self, workers: Workers) -> None:
        self.result = reactive.Value[Result | None](None)
        """The last good one."""
        self.is_current = reactive.Value(False)
        """Whether that answers the latest request."""
        self.step = reactive.Value[Step | None](None)
        self.problems = reactive.Value[dict[str, str]]({})
        self._workers = workers
        self._request: object = None
        self._stop: Callable[[], None] = lambda: None

    def stop(self) -> None:
        """End the work. What it has already sent is dropped."""
        self._stop()
        self._request = None

    def outdate(self) -> None:
        """End the work, and mark its result as out of date."""
        self.stop()
        put(self.is_current, False)
        put(self.step, None)

    def start(self, work: Work) -> None:
        """Do this in place of any earlier work."""
        self.outdate()
        self.step.set(Step("Computing"))
        self._request = request = object()
        loop = asyncio.get_running_loop()

        def receive(message: Any) -> None:
            shown = self._show(request, message)
            try:
                asyncio.run_coroutine_threadsafe(shown, loop)
            except RuntimeError:  # the server has stopped
                shown.close()

        self._stop = self._workers.start(work, receive)

    async def _show(self, request: object, message: Any) -> None:
        async with reactive.lock():
            if request is not self._request:
                return
            if isinstance(message, Step):
                self.step.set(message)
            elif isinstance(message, End):
                self.step.set(None)
                put(self.problems, message.problems)
            else:
                self.result.set(message)
                put(self.is_current, True)
                put(self.problems, {})
            await reactive.flush()
