"""The glue that the Snakefile imports."""

import contextlib
import os
import re
import sys
import traceback
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from wpcn.conductor.interrupts import interruptible, pass_on_interrupts
from wpcn.support.errors import WpcnError
from wpcn.support.threads import limit_blas_threads

if TYPE_CHECKING:
    from wpcn.conductor.project import Project

_MANY_JOBS = 20
"""A shorter run would not earn back the start of another process."""


def open_project(workflow: Any) -> "Project":
    """Load the config, or exit with one line. The leading process also sets up the terminal."""
    limit_blas_threads()
    from wpcn.conductor.project import Project
    from wpcn.conductor.settings import config_of

    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            config = config_of(workflow)
            if not config.everything:
                warnings.warn("the config defines no figures or studies", stacklevel=1)
    except WpcnError as error:
        print(f"error: {error}", file=sys.stderr, flush=True)
        os._exit(2)  # Snakemake would wrap any exception, even SystemExit, in a traceback
    project = Project(config, leads=workflow.is_main_process)
    project.jobs.is_forced = lambda: _forces_points(workflow)
    pass_on_interrupts()
    if workflow.is_main_process:
        from wpcn.conductor.console import RunLog

        cautions = list(dict.fromkeys(str(caution.message) for caution in caught))
        for caution in cautions:
            print(f"warning: {caution}", file=sys.stderr)
        # Snakemake does not call a module's `onstart`, and a host keeps its own scheduling.
        is_module = not workflow.modifier.is_main_snakefile()
        on_start = project.record_run if is_module else lambda: _speed_up(workflow, project)
        RunLog(workflow, cautions, on_start, config.read)
    return project


def _speed_up(workflow: Any, project: "Project") -> None:
    """Pace a long run whose jobs are threads of this process."""
    from wpcn.conductor.pacing import pace

    in_threads = workflow.execution_settings.use_threads and not workflow.non_local_exec
    if in_threads and not workflow.touch and len(workflow.dag) > _MANY_JOBS:
        pace(workflow, project.seconds)
        if workflow.cores > 1:
            project.spare_process.release()


def _forces_points(workflow: Any) -> bool:
    settings = workflow.dag_settings
    return bool(settings.forceall or {"point", "batch"} & set(settings.forcerun))


def wants_batches(workflow: Any) -> bool:
    """Batch points for any cluster. A dry run hides the executor, so a profile can ask too."""
    return bool(workflow.non_local_exec or "batched" in workflow.resource_settings.resources)


def one_of(names: Iterable[str]) -> str:
    """Return a wildcard constraint that matches these names and nothing else."""
    return "|".join(map(re.escape, names)) or "(?!)"


@contextlib.contextmanager
def logged(log: Sequence[str]) -> Iterator[None]:
    """Put a job's traceback in its log, and give Snakemake the message alone. Ctrl-C ends it."""
    from snakemake.exceptions import WorkflowError

    try:
        with interruptible():
            yield
    except WpcnError as error:
        with contextlib.suppress(OSError), open(log[0], "a", encoding="utf-8") as file:
            traceback.print_exc(file=file)
        raise WorkflowError(str(error)) from None
