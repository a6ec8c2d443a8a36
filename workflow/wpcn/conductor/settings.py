"""Where a run's config comes from: files, the command line, a host workflow or the leader.

Snakemake's own reading of the files is not used: it takes 1e-6 for text, accepts duplicate
keys and forgets line numbers.
"""

import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.constructor import DuplicateKeyError
from ruamel.yaml.error import YAMLError

from wpcn.conductor.layout import OWN
from wpcn.inputs.config import Config, config_text, load_config, restore_config
from wpcn.support.errors import InputError
from wpcn.support.files import write_whole
from wpcn.support.fingerprint import digest
from wpcn.support.undocumented import Invocation

_CONFIG_OPTION = re.compile(r"(?:--config(?:=|$)|-[aDfFklnpSt]*C=?)(.*)", re.DOTALL)
"""`--config` or `-C`, which may follow one-letter flags, and any value that is joined to it."""


def hand_over(config: Config, variable: str) -> None:
    """Leave a copy of the config for the jobs' own processes, and name it in `variable`.

    A job cannot read it again: Snakemake passes on only some options, and files may be edited
    while a job waits in a queue. So the copy holds the config's curves too.
    """
    text = config_text(config)
    os.environ[variable] = digest(text)
    write_whole(OWN / f"{digest(text)}.json", text)


def handed_over(variable: str) -> Config:
    """Return the leader's config, in a job's own process."""
    try:
        return restore_config((OWN / f"{os.environ[variable]}.json").read_bytes())
    except (KeyError, OSError):
        raise InputError(
            f"this job lacks the run's config: it needs ${variable} and the folder {OWN}"
        ) from None


def read(invocation: Invocation, merged: Mapping[str, object], source: Path) -> Config:
    """Merge config.yaml, each `--configfile` and each `--config`; or a module's `config:`.

    `merged` is the Snakefile's `config`, and `source` its folder.
    """
    shipped, own = source / "config.yaml", Path("config.yaml")
    for folder in ("results/", "figures/"):
        if invocation.output_path(folder) != folder:
            raise InputError(f"the workflow cannot take a prefix: it writes to {folder}")
    if invocation.has_module_config:
        return load_config([shipped], _plain(merged), origin="the module's config")
    typed: list[Mapping[str, object]] = [*typed_overrides(sys.argv)]
    if layers := invocation.config_layers:
        files, overrides = layers[0], typed or [layers[1]]
    else:
        files, overrides = [], [_plain(merged), *typed]
    if not (files and invocation.replaces_config):
        files.insert(0, own if own.exists() else shipped)
    # With --directory, Snakemake has already left the folder where the command was typed.
    typed_in = Path(os.environ.get("PWD", "") if invocation.has_moved else "")
    return load_config(files, *overrides, typed_in=typed_in)


def _plain(value: Any) -> Any:
    """Turn the tuples, ranges and arrays of a host's Python into lists."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple | range) else value


def typed_overrides(argv: list[str]) -> list[dict[str, object]]:
    """Return each KEY=VALUE of every `--config`, in order. Snakemake keeps only the last option."""
    if "snakemake" not in Path(argv[0]).parts[-2:]:
        return []
    words = argv[1 : argv.index("--") if "--" in argv else None]
    if sum(word.startswith("--configf") for word in words) > 1:
        raise InputError("Snakemake reads only the last --configfile; name every file after one")
    entries, is_listing = [], False
    for word in words:
        if word.startswith("-"):
            option = _CONFIG_OPTION.fullmatch(word)
            is_listing = option is not None and not option[1]
            entries += [option[1]] if option and option[1] else []
        elif is_listing:
            entries.append(word)
    return [_override(entry) for entry in entries]


def _override(entry: str) -> dict[str, object]:
    """Read KEY=VALUE. As in a file, scalars stay text until their key says what they are."""
    key, equals, text = entry.partition("=")
    if not equals:
        raise InputError(f"--config: write {entry} as KEY=VALUE, and name targets before --config")
    text = text.strip("'\"")  # as Snakemake does
    try:
        return {key: YAML(typ="base", pure=True).load(text) if text else None}
    except DuplicateKeyError:
        raise InputError(f"--config: {key} names a key twice") from None
    except YAMLError:
        return {key: text}
