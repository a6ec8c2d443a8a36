"""`wpcn reproduce`: the workflow, in any folder, from an installed package."""

import json
import os
import re
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NoReturn

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from wpcn.support.errors import InputError
from wpcn.support.files import write_whole
from wpcn.support.fingerprint import PACKAGE
from wpcn.support.folders import is_usable, user_cache

_INPUTS = (
    "--configfile",
    "--configfiles",
    "--jobscript",
    "--js",
    "--report-html-stylesheet-path",
    "--report-metadata",
    "--report-stylesheet",
    "--wait-for-files",
    "--wait-for-files-file",
)
_PLACES = (
    "--apptainer-prefix",
    "--archive",
    "--conda-base-path",
    "--conda-prefix",
    "--export-cwl",
    "--generate-unit-tests",
    "--local-storage-prefix",
    "--report",
    "--report-html-path",
    "--runtime-profile",
    "--shadow-prefix",
    "--singularity-prefix",
)
"""With `_INPUTS`, Snakemake's options that take paths. It reads most after changing folder."""
_LISTS = ("--config", "--configfile", "--configfiles", "--wait-for-files")
_OPTIONS = (*_INPUTS, *_PLACES, "--config", "--profile")
_TARGET = re.compile(r"(figures|results|results/scans)/[^/=]+\.(csv|html|pdf|png|txt)")


def workflow_folder() -> Path:
    """Return the folder of the Snakefile: in the wheel, or else in the checkout."""
    packed = PACKAGE / "_workflow"
    return packed if packed.exists() else PACKAGE.parents[1]


def reproduce_in(folder: Path, arguments: list[str]) -> NoReturn:
    """Run Snakemake in `folder`, and exit with its status."""
    source, config = workflow_folder(), folder / "config.yaml"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot use {folder} as a folder: {error.strerror}") from None
    if not os.path.lexists(config):
        write_whole(config, (source / "config.yaml").read_bytes())
        print(f"Wrote {config}. Edit it and run this again to change the figures.", file=sys.stderr)
    if not is_usable(user_cache()):
        os.environ["XDG_CACHE_HOME"] = str(folder.absolute() / ".snakemake" / "cache")

    limited = any(
        word.startswith(("-c", "-j", "--cores", "--jobs", "--profile")) for word in arguments
    )
    command = [sys.executable, "-P", "-m", "snakemake", *([] if limited else ["--cores", "all"])]
    command += ["--snakefile", str(source / "Snakefile"), "--directory", str(folder.absolute())]
    # Unless it is named, Snakemake prefers a `default` or `profiles/default` in this folder.
    command += ["--workflow-profile", str(source / "profiles" / "default")]
    os.environ["PWD"] = os.getcwd()  # where the path of a curve in --config starts
    sys.stderr.flush()
    sys.exit(run_to_end([*command, *anchored(arguments, folder)]))


def run_to_end(command: list[str]) -> int:
    """Run a command, passing on the signals that stop it. Return its status as a shell would."""
    stops = [signal.SIGINT, signal.SIGTERM, signal.SIGHUP]
    before = {number: signal.getsignal(number) for number in (*stops, signal.SIGCHLD)}
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # if it is ignored, the status is lost
    try:
        with subprocess.Popen(command) as process:
            for number in stops:
                if before[number] != signal.SIG_IGN:
                    signal.signal(number, lambda received, _: process.send_signal(received))
            status = process.wait()
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    return status if status >= 0 else 128 - status


def anchored(arguments: list[str], folder: Path) -> Iterator[str]:
    """Rewrite Snakemake's arguments, so that each path means what it did where it was typed."""
    option = ""
    for word in arguments:
        head = ""
        if word.startswith("-C"):
            option, head = "--config", word[: 3 if word.startswith("-C=") else 2]
        elif word.startswith("-"):
            name, equals, _ = word.partition("=")
            longer = [each for each in _OPTIONS if each.startswith(name)]  # it may be abbreviated
            option = name if name in _OPTIONS else longer[0] if len(longer) == 1 else ""
            head = name + equals
        if value := word.removeprefix(head):
            word = head + _anchored_value(option, value, folder)
            option = option if option in _LISTS and not head else ""
        yield word


def _anchored_value(option: str, value: str, folder: Path) -> str:
    if option in _PLACES:
        return value if value.startswith("$") else str(Path(os.path.expanduser(value)).absolute())
    if option in _INPUTS:
        return _input(value, folder)
    if option == "--config":
        return _includes(value, folder)
    if option == "--profile":
        # `slurm` means the profile that ships with the workflow, unless there is one here.
        is_ours = Path(value) in (Path("slurm"), Path("profiles/slurm"))
        is_here = is_ours and any(Path(value).glob("*.yaml"))
        return str(workflow_folder() / "profiles" / "slurm") if is_ours and not is_here else value
    inside = os.path.relpath(os.path.realpath(value), folder.resolve())  # a target, perhaps
    return inside if _TARGET.fullmatch(inside) else value


def _input(name: str, folder: Path) -> str:
    """Find a file from here. One that is only in the run's folder is taken from there."""
    path = Path(os.path.expanduser(name))
    only_there = not os.path.lexists(path) and os.path.lexists(folder / path)
    return str((folder / path if only_there else path).absolute())


def _includes(assignment: str, folder: Path) -> str:
    key, _, value = assignment.partition("=")
    try:
        names = YAML(typ="base").load(value) if key == "include" else None
    except YAMLError:
        names = value
    names = [names] if isinstance(names, str) and names not in ("", "null", "~") else names
    if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
        return assignment
    return f"include={json.dumps([_input(name, folder) for name in names], ensure_ascii=False)}"
