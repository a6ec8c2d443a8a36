"""The Snakemake logger plugin `wpcn`, which lets wpcn's Snakefile choose what the terminal shows.

Snakemake imports this at every start, before a Snakefile has chosen its copy of `wpcn`. So it
imports none of that package, and prints all that Snakemake would until it is given a display.
"""

import logging
import sys
from typing import ClassVar, Protocol

from snakemake_interface_logger_plugins.base import LogHandlerBase


class Display(Protocol):
    """What takes over the terminal."""

    def show(self, record: logging.LogRecord) -> None:
        """Follow the run by one record."""

    def end(self) -> None:
        """Say the last words of the run."""


class LogHandler(LogHandlerBase):
    """Takes the place of Snakemake's terminal handler, with its filter and its format."""

    current: ClassVar["LogHandler | None"] = None
    """The handler of this run, if it was started with `--logger wpcn`."""
    display: Display | None = None

    writes_to_stream = True
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        LogHandler.current = self

    def emit(self, record: logging.LogRecord) -> None:
        """Pass a record to the display, or else print it."""
        try:
            (self.display.show if self.display else self.write)(record)
        except Exception:
            self.handleError(record)

    def write(self, record: logging.LogRecord) -> None:
        """Print a record in Snakemake's words."""
        stream = sys.stdout if self.common_settings.stdout else sys.stderr
        print(self.format(record), file=stream, flush=True)

    def close(self) -> None:
        """End the display. Unlike a hook, this is reached by a run with nothing to do."""
        display, self.display, LogHandler.current = self.display, None, None
        if display:
            display.end()
        super().close()
