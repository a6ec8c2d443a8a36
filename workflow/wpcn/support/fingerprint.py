"""Digests of the code and libraries that a result depends on."""

import functools
import hashlib
import sys
from importlib import metadata
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
NUMERICAL_LIBRARIES = ("numpy", "scipy", "numba", "llvmlite")


def digest(*parts: str | bytes) -> str:
    """Return 80 bits of the SHA-256 of the parts, in hexadecimal."""
    total = hashlib.sha256()
    for part in parts:
        data = part.encode() if isinstance(part, str) else part
        total.update(b"%d:%b" % (len(data), data))
    return total.hexdigest()[:20]


@functools.cache
def library_version(name: str) -> str:
    """Return an installed library's version without importing it."""
    return metadata.version(name)


def _is_source(path: Path) -> bool:
    """Leave out what Python, an editor or a file manager leaves beside the code."""
    parts = path.relative_to(PACKAGE).parts
    stray = any(part == "__pycache__" or part[0] in ".#" or part[-1] == "~" for part in parts)
    return not stray and path.is_file()


@functools.cache
def fingerprint(sources: tuple[str, ...], libraries: tuple[str, ...] = ()) -> str:
    """Digest the package's files that match `sources`, and the versions of `libraries`."""
    parts: list[str | bytes] = [f"python {sys.version_info.major}.{sys.version_info.minor}"]
    parts += [f"{name} {library_version(name)}" for name in libraries]
    for pattern in sources:
        files = sorted(filter(_is_source, PACKAGE.glob(pattern)))
        if not files:
            raise FileNotFoundError(f"no file of the wpcn package matches {pattern}")
        for path in files:
            parts += [path.relative_to(PACKAGE).as_posix(), path.read_bytes()]
    return digest(*parts)
