"""`wpcn reproduce`: the workflow, in any folder, from an installed package."""

import os
import sys
from pathlib import Path
from typing import NoReturn

from wpcn.support.errors import InputError
from wpcn.support.files import write_whole
from wpcn.support.fingerprint import PACKAGE
from wpcn.support.folders import is_usable, user_cache


def workflow_folder() -> Path:
    """Return the folder of the Snakefile: in the wheel, or else in the checkout."""
    packed = PACKAGE / "_workflow"
    return packed if packed.exists() else PACKAGE.parents[1]


def reproduce_in(folder: Path, arguments: list[str]) -> NoReturn:
    """Become Snakemake, working in `folder`, so that signals and the exit status are its own."""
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

    # `--profile slurm` means the profile that ships with the workflow.
    for index, word in enumerate(arguments[1:], start=1):
        if arguments[index - 1] == "--profile" and word in ("slurm", "profiles/slurm"):
            arguments[index] = word if os.path.exists(word) else str(source / "profiles" / "slurm")
    limited = any(
        word.startswith(("-c", "-j", "--cores", "--jobs", "--profile")) for word in arguments
    )
    command = [sys.executable, "-m", "snakemake", *([] if limited else ["--cores", "all"])]
    command += ["--snakefile", str(source / "Snakefile"), "--directory", str(folder.absolute())]
    sys.stderr.flush()
    os.execv(sys.executable, [*command, *arguments])
