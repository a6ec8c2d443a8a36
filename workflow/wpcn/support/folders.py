"""Where caches may go."""

import os
import tempfile
from pathlib import Path


def user_cache() -> Path:
    """Return the user's cache folder, which may not be writable."""
    return Path(os.getenv("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))


def is_usable(folder: Path) -> bool:
    """Make the folder if need be, and tell whether a file can be written in it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
