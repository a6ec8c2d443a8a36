"""A curve's file, as it was when it was read."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from wpcn.support.fingerprint import digest
from wpcn.support.text import read_at_most

MAX_BYTES = 1_000_000


@dataclass(frozen=True, repr=False)
class CurveFile:
    """The contents of a file. Two are equal if their contents are, wherever they came from."""

    path: Path = field(compare=False)
    """As it was opened."""
    data: bytes = field(compare=False)
    digest: str = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "digest", digest(self.data))

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Self:
        """Read a file, or raise `InputError`. A later edit does not change what was read."""
        opened = Path(os.path.expanduser(path))
        return cls(opened, read_at_most(opened, str(opened), MAX_BYTES))

    @property
    def name(self) -> str:
        """The file's name, without its folder."""
        return self.path.name

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"CurveFile.read({str(self.path)!r})"
