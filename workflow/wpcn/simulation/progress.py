"""A progress bar for long simulations."""

import contextlib
import sys
from collections.abc import Callable, Iterator


@contextlib.contextmanager
def terminal_progress(rounds: int, wanted: bool) -> Iterator[Callable[[int], None]]:
    """Yield a function that takes the rounds played. The bar appears at its first call.

    Args:
        rounds: The total number of rounds.
        wanted: Whether to show a bar, if standard error is a terminal.
    """
    if not (wanted and sys.stderr is not None and sys.stderr.isatty()):
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True)
    task = bar.add_task(f"Simulating {rounds:.3g} rounds", total=rounds)

    def report(played: int) -> None:
        bar.start()
        bar.update(task, completed=min(played, 0.99 * rounds))  # the warm-up comes on top

    try:
        yield report
    finally:
        if bar.live.is_started:
            bar.stop()
