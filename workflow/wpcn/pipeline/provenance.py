"""The record of a run. It holds the time, so it stays out of every table and figure."""

import datetime
import json
import platform
import subprocess
import sys
from importlib import metadata
from pathlib import Path

from wpcn.inputs.config import Config
from wpcn.kinds.variables import plain
from wpcn.support.files import write_whole
from wpcn.support.fingerprint import NUMERICAL_LIBRARIES, PACKAGE, library_version

LIBRARIES = (*NUMERICAL_LIBRARIES, "matplotlib", "pandas", "snakemake")


def write_provenance(path: Path, config: Config, point_code: str) -> None:
    """Record the resolved config, the versions and the code revision."""
    record = {
        "started": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "arguments": sys.argv[1:],
        "revision": _revision(),
        "point_code": point_code,
        "python": platform.python_version(),
        "system": f"{platform.system()} {platform.machine()}",
        "libraries": {name: library_version(name) for name in LIBRARIES},
        "link": {name: str(plain(value)) for name, value in config.link.as_dict().items()},
        "curves": [{"name": file.name, "digest": file.digest} for file in config.files],
        "read": config.read,
        "config": config.tree,
    }
    write_whole(path, json.dumps(record, indent=2, ensure_ascii=False) + "\n")


def _revision() -> str:
    """Name the commit of a checkout or of an install from git, or else the release."""
    checkout = PACKAGE.parents[1]
    try:
        if (checkout / ".git").exists():
            command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
            done = subprocess.run(command, cwd=checkout, capture_output=True, text=True, check=True)
            return done.stdout.strip()
        installed = metadata.distribution("wpcn")
    except (OSError, subprocess.CalledProcessError, metadata.PackageNotFoundError):
        return "unknown"
    source = json.loads(installed.read_text("direct_url.json") or "{}")
    return str(source.get("vcs_info", {}).get("commit_id", f"release {installed.version}"))
