"""A calm terminal: one progress bar, every error, and at the end the files and warnings.

The events come from the logger plugin `wpcn`, which the default profile names. Snakemake's log
file still gets everything.
"""

import atexit
import contextlib
import copy
import datetime
import logging
import sys
import textwrap
import time
from collections.abc import Iterator
from dataclasses import dataclass

from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    TextColumn,
    TimeRemainingColumn,
)
from snakemake_interface_logger_plugins.common import LogEvent

from snakemake_logger_plugin_wpcn import LogHandler
from wpcn.conductor.interrupts import Interrupts
from wpcn.conductor.outcome import Outcome
from wpcn.conductor.project import Project

_LINES = 5
"""Lines of progress in a log."""
_FILES = 3
"""Inputs shown of a job that failed. A table has hundreds."""


class Meter:
    """The jobs done and the time left: a bar on a terminal, and else a few lines."""

    def __init__(self, total: int | None) -> None:
        self._started, self._lines = time.monotonic(), 0
        console = Console(stderr=True)
        self._is_bar = sys.stderr.isatty() and console.is_interactive
        self._bar = Progress(
            BarColumn(),
            MofNCompleteColumn(),
            TextColumn("jobs,"),
            TimeRemainingColumn(),
            TextColumn("left"),
            console=console,
            transient=True,
            refresh_per_second=2,
            redirect_stdout=False,
            speed_estimate_period=3600,
        )
        self._task = self._bar.add_task("", total=total)
        if self._is_bar:
            self._bar.start()
        elif total:
            print(f"Jobs to run: {total:,}", file=sys.stderr)

    def update(self, done: int, total: int) -> None:
        """Show that `done` jobs have finished."""
        if self._is_bar:
            self._bar.update(self._task, completed=done, total=total)
        elif done < total and (lines := _LINES * done // total) > self._lines:
            self._lines = lines
            seconds = (time.monotonic() - self._started) * (total - done) / done
            left = datetime.timedelta(seconds=round(seconds))
            print(f"{done:,} of {total:,} jobs done, about {left} left", file=sys.stderr)

    @contextlib.contextmanager
    def aside(self) -> Iterator[None]:
        """Take the bar away while something else is written."""
        self.stop()
        yield
        if self._is_bar:
            self._bar.start()

    def stop(self) -> None:
        """Remove the bar."""
        if self._is_bar:
            self._bar.stop()


@dataclass
class Ending:
    """The last words of a run."""

    project: Project
    cautions: list[str]
    """The config's warnings."""
    errors: list[str]
    """Why jobs failed. The run adds to it."""
    interrupts: Interrupts

    def say(self, *, files: bool = False, read: bool = False, cautions: bool = False) -> None:
        """Print the parts that are asked for, the products' warnings, and last any error."""
        if self.interrupts.pressed:
            print("Interrupted. Finished points are kept: run again to go on.", file=sys.stderr)
            return
        outcome = Outcome.of(self.project.products.asked_for)
        lines = [*outcome.listing()] if files else []
        lines += self.project.config.read if read else ()
        warnings = (*(self.cautions if cautions else ()), *outcome.warnings)
        lines += [f"warning: {warning}" for warning in warnings]
        if self.errors:
            more = f" ({len(self.errors) - 1:,} more failed)" if self.errors[1:] else ""
            lines.append(f"error: the run is not complete{more}: {self.errors[0]}")
        for line in lines:
            print(line, file=sys.stderr)


def take_terminal(ending: Ending, *, is_module: bool) -> None:
    """Choose what is shown. A host workflow or another logger keeps its own display."""
    if LogHandler.current and not is_module:
        LogHandler.current.display = Terminal(LogHandler.current, ending)
    else:
        atexit.register(ending.say)


class Terminal:
    """Passes on what a user must see. The fields of an event may change, so each has a default."""

    def __init__(self, handler: LogHandler, ending: Ending) -> None:
        self._write, self._settings, self._ending = handler.write, handler.common_settings, ending
        self._meter: Meter | None = None
        self._executes = self._runs_jobs = self._showed_point = False
        self._errors: list[str] = []

    def show(self, record: logging.LogRecord) -> None:
        """Follow the run, and print or drop a record."""
        event, dry = getattr(record, "event", None), self._settings.dryrun
        self._executes |= event in (LogEvent.WORKFLOW_STARTED, LogEvent.RUN_INFO)
        starts = event in (LogEvent.RUN_INFO, LogEvent.JOB_STARTED) and not (dry or self._runs_jobs)
        self._runs_jobs |= starts
        if record.levelno >= logging.ERROR:
            self._errors.append(record.getMessage())

        if self._settings.verbose:
            self._write(record)
        elif starts and event == LogEvent.RUN_INFO:
            self._meter = Meter(getattr(record, "stats", {}).get("total"))
        elif event == LogEvent.PROGRESS and self._meter:
            self._meter.update(getattr(record, "done", 0), getattr(record, "total", 0))
        elif event == LogEvent.JOB_INFO and dry:
            self._explain(record)
        elif event in (LogEvent.WORKFLOW_STARTED, LogEvent.RESOURCES_INFO):
            pass
        elif record.levelno >= logging.WARNING or not self._runs_jobs:
            if len(inputs := getattr(record, "input", None) or []) > _FILES:
                record = copy.copy(record)
                record.input = [*inputs[:_FILES], "..."]
            with self._meter.aside() if self._meter else contextlib.nullcontext():
                self._write(record)

    def _explain(self, job: logging.LogRecord) -> None:
        """Give a line to a job of a dry run. The first point stands for all."""
        rule = getattr(job, "rule_name", "")
        name = " ".join([rule, *(getattr(job, "wildcards", None) or {}).values()])
        if rule == "point":
            if self._showed_point:
                return
            self._showed_point, name = True, f"{name} (the first; all are counted below)"
        reasons = (getattr(job, "reason", None) or "").split("; ")
        print(f"rule {name}, reason: {'; '.join(textwrap.shorten(each, 160) for each in reasons)}")

    def end(self) -> None:
        """End with the files and the warnings. A run that failed to plan ends with its error."""
        if self._meter:
            self._meter.stop()
        if self._settings.dryrun or not (self._runs_jobs or (self._executes and not self._errors)):
            return
        if self._errors and not self._ending.errors:  # the job ran elsewhere, or Snakemake failed
            self._ending.errors.append(textwrap.shorten(self._errors[0], 400))
        loud = not self._settings.quiet
        files = loud and not self._settings.verbose
        self._ending.say(files=files, read=loud, cautions=self._runs_jobs)
