"""Progress through the stages of a long replay, on standard error."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

Progress = Callable[[str, float], None]
"""Takes the name of a stage, and the share of it that is done."""

_QUIET, _BETWEEN_LINES = 1.0, 3.0
"""In s: the time before a stage is shown, and between the lines of a log."""


@contextlib.contextmanager
def shown_progress(wanted: bool) -> Iterator[Progress]:
    """Yield a function that moves a bar on a terminal, and elsewhere prints a line at times."""
    if not wanted or sys.stderr is None:
        yield lambda stage, share: None
        return
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(console=Console(stderr=True), transient=True)
    task, is_terminal = bar.add_task("", total=1), sys.stderr.isatty()
    due: dict[str, float] = {}

    def report(stage: str, share: float) -> None:
        now = time.monotonic()
        if now < due.setdefault(stage, now + _QUIET) and not bar.live.is_started:
            return
        if is_terminal:
            bar.update(task, description=stage, completed=min(share, 0.999))
            bar.start()
        elif share < 1:
            print(f"{stage}: {100 * share:.0f} %", file=sys.stderr, flush=True)
            due[stage] = now + _BETWEEN_LINES

    try:
        yield report
    finally:
        if bar.live.is_started:
            bar.stop()
