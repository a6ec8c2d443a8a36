"""Where a run's config comes from: files, the command line, a host workflow or the leader.

Snakemake's own reading of the files is not used: it takes 1e-6 for text, accepts duplicate
keys and forgets line numbers.
"""

import argparse
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from wpcn.inputs.config import Config, config_text, load_config, restore_config
from wpcn.support.errors import InputError
from wpcn.support.files import write_whole
from wpcn.support.fingerprint import digest

_COPIES = Path(".snakemake", "wpcn")


def config_of(workflow: Any) -> Config:
    """Read the config in the leading process, and hand a copy to the jobs' own processes.

    A job cannot read it again: Snakemake passes on only some options, and files may be edited
    while a job waits in a queue. So the copy holds the config's curves too.
    """
    variable = f"WPCN_CONFIG_{digest(str(workflow.globals['__name__']))}"
    if workflow.is_main_process:
        config = _read(workflow)
        text = config_text(config)
        os.environ[variable] = digest(text)
        write_whole(_COPIES / f"{digest(text)}.json", text)
    else:
        try:
            config = restore_config((_COPIES / f"{os.environ[variable]}.json").read_bytes())
        except (KeyError, OSError):
            raise InputError(
                f"this job lacks the run's config: it needs ${variable} and the folder {_COPIES}"
            ) from None
    workflow.register_envvars(variable)
    return config


def _read(workflow: Any) -> Config:
    """Merge config.yaml, each `--configfile` and each `--config`; or a module's `config:`."""
    shipped, own = Path(str(workflow.current_basedir), "config.yaml"), Path("config.yaml")
    for folder in ("results/", "figures/"):
        if workflow.modifier.modify_path(folder, "output") != folder:
            raise InputError(f"the workflow cannot take a prefix: it writes to {folder}")
    if workflow.modifier.skip_configfile:
        return load_config([shipped], _plain(workflow.config), origin="the module's config")
    settings = workflow.config_settings
    paths = [own if own.exists() else shipped, *settings.configfiles]
    if settings.replace_workflow_config and settings.configfiles:
        del paths[0]
    # With --directory, Snakemake has already left the folder where the command was typed.
    typed_in = Path(os.environ.get("PWD", "") if workflow.overwrite_workdir else "")
    return load_config(paths, *(typed_overrides(sys.argv) or [settings.config]), typed_in=typed_in)


def _plain(value: Any) -> Any:
    """Turn the tuples, ranges and arrays of a host's Python into lists."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple | range) else value


def typed_overrides(argv: list[str]) -> list[dict[str, object]]:
    """Return each KEY=VALUE of every `--config`, in order. Snakemake keeps only the last option."""
    is_snakemake = "snakemake" in Path(argv[0]).parts[-2:]
    if not (is_snakemake and any(word.startswith("--config") or "C" in word for word in argv[1:])):
        return []
    from snakemake.cli import get_argument_parser, parse_config

    given: dict[str, list[list[str]]] = {"config": [], "configfile": []}

    class Recorder(argparse.Namespace):
        def __setattr__(self, name: str, value: Any) -> None:
            if name in given and value:
                given[name].append(value)
            super().__setattr__(name, value)

    get_argument_parser().parse_known_args(argv[1:], Recorder())
    if len(given["configfile"]) > 1:
        raise InputError("Snakemake reads only the last --configfile; name every file after one")
    try:
        return [parse_config([entry]) for entries in given["config"] for entry in entries]
    except ValueError as error:
        raise InputError(f"--config: {error}") from None
