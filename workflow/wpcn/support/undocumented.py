"""All that wpcn takes from a library beyond its documented interface.

Each entry says why it has no substitute, and what happens if an upgrade takes it away.
tests/workflow/test_undocumented.py fails when that happens.
"""

import os
import threading
from collections.abc import Mapping
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Invocation:
    """How Snakemake was started, which it documents no way for a Snakefile to ask.

    This only reads attributes of the Snakefile's `workflow`.
    """

    workflow: Any

    def _read(self, name: str, fallback: T) -> T:
        try:
            return attrgetter(name)(self.workflow)  # type: ignore[no-any-return]
        except AttributeError:
            return fallback

    def leads(self, variable: str) -> bool:
        """Tell the process that plans from a job's own, which parses the same Snakefile.

        The fallback is whether the `variable` that a leader sets for its jobs is absent.
        """
        return self._read("is_main_process", variable not in os.environ)

    @property
    def is_remote(self) -> bool:
        """Whether jobs go to a cluster. Without it, only `--resources batched=1` batches them."""
        return self._read("non_local_exec", False)

    @property
    def resources(self) -> Mapping[str, object]:
        """What `--resources` gave. Without it, a dry run shows a local run's jobs."""
        return self._read("resource_settings.resources", {})

    def forces(self, *rules: str) -> bool:
        """Tell whether any of these rules is forced. Without it, a batch keeps cached points."""
        named: frozenset[str] = self._read("dag_settings.forcerun", frozenset())
        return self._read("dag_settings.forceall", False) or any(rule in named for rule in rules)

    @property
    def config_layers(self) -> tuple[list[Path], Mapping[str, object]] | None:
        """The `--configfile`s and the `--config`, also those of a profile, before any merging.

        Without them, the merged `config` is used: errors lose their line numbers, and a path in
        a `--configfile` starts from where the command is typed.
        """
        files: list[Path] | None = self._read("config_settings.configfiles", None)
        values: Mapping[str, object] | None = self._read("config_settings.config", None)
        return None if files is None or values is None else (list(files), values)

    @property
    def replaces_config(self) -> bool:
        """Whether `--replace-workflow-config` was given. Without it, config.yaml is merged in."""
        return self._read("config_settings.replace_workflow_config", False)

    @property
    def has_moved(self) -> bool:
        """Whether `--directory` was given. Without it, paths in `--config` start from there."""
        return bool(self._read("overwrite_workdir", None))

    @property
    def is_module(self) -> bool:
        """Whether a host uses this workflow. Without it, a module records no provenance."""
        return not self._read("modifier.is_main_snakefile", lambda: True)()

    @property
    def has_module_config(self) -> bool:
        """Whether a host's `module` has a `config:`. Without it, the command line's is read."""
        return self._read("modifier.skip_configfile", False)

    def output_path(self, path: str) -> str:
        """Apply a module's `prefix:`. Without it, a prefix is refused only when a job fails."""
        return str(self._read("modifier.modify_path", lambda path, _: path)(path, "output"))


def cancel_rate_timers() -> None:
    """Let Snakemake exit once its main thread has ended, as it offers no call for this.

    It waits out `--max-jobs-per-timespan` in `threading.Timer`s. If they are not found, the exit
    takes up to that timespan.
    """
    threading.main_thread().join()
    for thread in threading.enumerate():
        owner = getattr(getattr(thread, "function", None), "__module__", None) or ""
        if isinstance(thread, threading.Timer) and owner.startswith("snakemake."):
            thread.cancel()
