"""A calm terminal: one progress bar, every error, and at the end the files and warnings.

This is a handler of the events of Snakemake's logger interface. The Snakefile attaches it,
since a logger plugin would have to be installed and named in a profile. Snakemake's log
file still gets everything.
"""

import contextlib
import copy
import datetime
import logging
import sys
import textwrap
import time
from collections.abc import Callable, Iterator
from typing import Any

from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    TextColumn,
    TimeRemainingColumn,
)
from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from wpcn.conductor.interrupts import cancel_timers, was_interrupted
from wpcn.conductor.outcome import Outcome

_LINES = 5
"""Lines of progress in a log."""
_FILES = 3
"""Inputs shown of a job that failed. A table has hundreds."""


class Meter:
    """The jobs done and the time left: a bar on a terminal, and else a few lines."""

    def __init__(self, total: int) -> None:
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
        else:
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


class RunLog(logging.Handler):
    """Stands before Snakemake's terminal handler, and passes on what a user must see."""

    def __init__(
        self,
        workflow: Any,
        cautions: list[str],
        on_start: Callable[[], None],
        read: tuple[str, ...] = (),
    ) -> None:
        """Attach to the logger. A host workflow, a plugin or `--verbose` keeps its own display."""
        super().__init__()
        self._workflow, self._cautions, self._on_start = workflow, cautions, on_start
        self._read = read
        self._settings = workflow.output_settings
        self._meter: Meter | None = None
        self._executes = self._runs_jobs = self._showed_point = False
        self._terminal: logging.Handler | None = None
        if workflow.modifier.is_main_snakefile() and not self._settings.verbose:
            for handler in logger.handlers:
                if handler.name == "DefaultStreamHandler":
                    self._terminal = handler
            logger.removeHandler(self._terminal)
        logger.addHandler(self)

    def emit(self, record: logging.LogRecord) -> None:
        """Follow the run, and show or drop a record."""
        facts = record.__dict__
        event, dry = facts.get("event"), self._settings.dryrun
        if event == LogEvent.WORKFLOW_STARTED:
            self._executes = True
        elif event == LogEvent.RUN_INFO and "stats" in facts and not (dry or self._runs_jobs):
            self._runs_jobs = True
            self._on_start()
            if self._terminal and self._terminal.filter(record):
                self._meter = Meter(facts["stats"]["total"])
        elif event == LogEvent.PROGRESS and self._meter:
            self._meter.update(facts["done"], facts["total"])

        if self._terminal is None or event in (LogEvent.WORKFLOW_STARTED, LogEvent.RESOURCES_INFO):
            return
        if event == LogEvent.JOB_INFO and dry:
            if self._terminal.filter(record):
                self._explain(facts)
        elif record.levelno >= logging.WARNING or not self._runs_jobs:
            if event == LogEvent.JOB_ERROR and len(facts["input"]) > _FILES:
                record = copy.copy(record)
                record.__dict__["input"] = [*facts["input"][:_FILES], "..."]
            with self._meter.aside() if self._meter else contextlib.nullcontext():
                self._terminal.handle(record)

    def _explain(self, job: dict[str, Any]) -> None:
        """Give a line to a job of a dry run. The first point stands for all."""
        name = " ".join([job["rule_name"], *job["wildcards"].values()])
        if job["rule_name"] == "point":
            if self._showed_point:
                return
            self._showed_point, name = True, f"{name} (the first; all are counted below)"
        reasons = (textwrap.shorten(part, 160) for part in job["reason"].split("; "))
        print(f"rule {name}, reason: {'; '.join(reasons)}")

    def close(self) -> None:
        """End with the files and the warnings. Unlike a hook, this is reached by every run."""
        super().close()
        if self._meter:
            self._meter.stop()
        executed, self._executes = self._executes, False
        dag = self._workflow.dag if executed else None
        if dag is None or self._settings.dryrun:
            return
        if was_interrupted():
            cancel_timers()
            print("Interrupted. Finished points are kept: run again to go on.", file=sys.stderr)
            return
        failed = any(True for _ in dag.needrun_jobs())
        if failed and not self._runs_jobs:
            return
        outcome = Outcome.of(dag)
        is_ours = self._terminal is not None
        lines = [*outcome.listing()] if is_ours and not self._settings.quiet else []
        lines += () if self._settings.quiet else self._read
        cautions = self._cautions if self._runs_jobs else []
        lines += [f"warning: {warning}" for warning in (*cautions, *outcome.warnings)]
        if failed and is_ours:
            logs = ", ".join(self._workflow.logger_manager.get_logfile())
            lines.append(f"error: the run is not complete. See the errors above, or {logs}")
        for line in lines:
            print(line, file=sys.stderr)
