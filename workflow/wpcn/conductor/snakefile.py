"""The glue that the Snakefile imports."""

import contextlib
import os
import re
import sys
import threading
import traceback
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from wpcn.conductor.interrupts import Interrupts
from wpcn.conductor.workers import Workers
from wpcn.support.errors import WpcnError
from wpcn.support.fingerprint import digest
from wpcn.support.threads import limit_blas_threads
from wpcn.support.undocumented import Invocation, cancel_rate_timers


class Run:
    """One start of Snakemake: its project, and in the leading process the workers and terminal."""

    def __init__(
        self, workflow: object, config: Mapping[str, object], source: Path, namespace: str
    ) -> None:
        """Load the config, or exit with one line. `source` is the Snakefile's folder."""
        limit_blas_threads()
        from wpcn.conductor import settings
        from wpcn.conductor.project import Project

        self._invocation = invocation = Invocation(workflow)
        self.variable = f"WPCN_CONFIG_{digest(namespace)}"
        """The environment variable that names the jobs' copy of the config."""
        leads, self._is_module = invocation.leads(self.variable), invocation.is_module
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", UserWarning)
                if leads:
                    loaded = settings.read(invocation, config, source)
                    settings.hand_over(loaded, self.variable)
                else:
                    loaded = settings.handed_over(self.variable)
                if not loaded.everything:
                    warnings.warn("the config defines no figures or studies", stacklevel=1)
            self.project = Project(loaded, leads=leads)
            if leads:
                self.project.begin()
        except WpcnError as error:
            print(f"error: {error}", file=sys.stderr, flush=True)
            os._exit(2)  # Snakemake would wrap any exception, even SystemExit, in a traceback
        self.project.jobs.is_forced = lambda: invocation.forces("point", "batch")
        self._errors: list[str] = []
        self._interrupts: Interrupts | None = None
        if leads:
            self._lead(list(dict.fromkeys(str(caution.message) for caution in caught)))

    def _lead(self, cautions: list[str]) -> None:
        from wpcn.conductor.console import Ending, take_terminal

        for caution in cautions:
            print(f"warning: {caution}", file=sys.stderr)
        threading.Thread(target=cancel_rate_timers, daemon=True).start()
        self.project.workers = workers = Workers()
        self._interrupts = Interrupts(workers.stop)
        ending = Ending(self.project, cautions, self._errors, self._interrupts)
        take_terminal(ending, is_module=self._is_module)

    @property
    def wants_batches(self) -> bool:
        """Batch points for any cluster. A dry run hides the executor, so a profile can ask too."""
        return self._invocation.is_remote or "batched" in self._invocation.resources

    @contextlib.contextmanager
    def job(self, log: Sequence[str]) -> Iterator[None]:
        """Put a job's traceback in its log, and give Snakemake the message alone."""
        from snakemake.exceptions import WorkflowError

        try:
            if self._is_module:  # Snakemake does not call a module's `onstart`
                self.project.record_run_once()
            yield
        except WpcnError as error:
            if self._interrupts and self._interrupts.pressed:
                raise KeyboardInterrupt from None
            self._errors.append(str(error))
            with contextlib.suppress(OSError), open(log[0], "a", encoding="utf-8") as file:
                traceback.print_exc(file=file)
            raise WorkflowError(str(error)) from None


def one_of(names: Iterable[str]) -> str:
    """Return a wildcard constraint that matches these names and nothing else."""
    return "|".join(map(re.escape, names)) or "(?!)"
