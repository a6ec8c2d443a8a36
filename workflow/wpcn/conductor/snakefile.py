"""The glue that the Snakefile imports."""

import contextlib
import os
import re
import sys
import traceback
import warnings
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wpcn.support.errors import InputError, WpcnError
from wpcn.support.threads import limit_blas_threads

if TYPE_CHECKING:
    from wpcn.conductor.project import Project


def open_project(workflow: Any) -> "Project":
    """Load config.yaml, each `--configfile` and then `--config`, or exit with one line.

    Snakemake's own `config` is not used: its reader takes 1e-6 for text, accepts duplicate
    keys and forgets line numbers.
    """
    limit_blas_threads()
    from wpcn.conductor.project import Project
    from wpcn.inputs.config import load_config

    settings, own = workflow.config_settings, Path("config.yaml")
    paths = [own if own.exists() else Path(workflow.basedir, own), *settings.configfiles]
    if settings.replace_workflow_config and settings.configfiles:
        del paths[0]
    try:
        with warnings.catch_warnings(record=True) as cautions:
            warnings.simplefilter("always", UserWarning)
            config = load_config(paths, settings.config)
            if not config.everything:
                warnings.warn("the config defines no figures or studies", stacklevel=1)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr, flush=True)
        os._exit(2)  # Snakemake would wrap any exception, even SystemExit, in a traceback
    for caution in cautions if workflow.is_main_process else ():
        print(f"warning: {caution.message}", file=sys.stderr)
    return Project(config, leads=workflow.is_main_process)


def wants_batches(workflow: Any) -> bool:
    """Batch points for any cluster. A dry run hides the executor, so a profile can ask too."""
    return bool(workflow.non_local_exec or "batched" in workflow.resource_settings.resources)


def one_of(names: Iterable[str]) -> str:
    """Return a wildcard constraint that matches these names and nothing else."""
    return "|".join(map(re.escape, names)) or "(?!)"


@contextlib.contextmanager
def logged(log: Sequence[str]) -> Iterator[None]:
    """Put a job's traceback in its log, and give Snakemake the message alone."""
    from snakemake.exceptions import WorkflowError

    try:
        yield
    except WpcnError as error:
        with contextlib.suppress(OSError), open(log[0], "a", encoding="utf-8") as file:
            traceback.print_exc(file=file)
        raise WorkflowError(str(error)) from None
