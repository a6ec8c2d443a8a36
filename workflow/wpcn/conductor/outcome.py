"""What a run leaves for its user: the files, and the warnings that go with them."""

import contextlib
import csv
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from wpcn.conductor.layout import CACHE, FIGURES, figure_log
from wpcn.conductor.products import Step
from wpcn.support.files import csv_rows

_DOUBTS = {"not converged": "did not converge", "not mixed": "did not mix"}
_WARNING = "warning: "


@dataclass
class Outcome:
    """The tables, figures and pages that a run was asked for, as far as they are ready."""

    made: list[Path] = field(default_factory=list)
    kept: list[Path] = field(default_factory=list)
    """Those that were up to date."""
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, steps: Iterable[Step]) -> Self:
        """Look at the files themselves. A warning lasts as long as the file that it is about."""
        outcome = cls()
        for step in steps:
            paths = [path for path in step.product.outputs if CACHE not in path.parents]
            is_new = step.product.written() != step.written
            if paths and (is_new or not step.stale) and step.product.is_fresh():
                (outcome.made if is_new else outcome.kept).extend(paths)
                logs = [figure_log(paths[0].stem)] if FIGURES in paths[0].parents else []
                outcome.warnings += warnings_of(paths, logs)
        outcome.warnings.sort()
        return outcome

    def listing(self) -> Iterator[str]:
        """Name the files, with a line for each study."""
        for title, paths in (("Made", self.made), ("Up to date", self.kept)):
            lines: dict[str, list[str]] = {}
            for path in sorted(paths, key=lambda path: (path.suffix == ".html", path.stem, path)):
                lines.setdefault(path.stem, []).append(str(path))
            if lines:
                yield f"{title} in {Path.cwd()}:"
                yield from ("  " + "  ".join(line) for line in lines.values())


def warnings_of(outputs: list[Path], logs: Iterable[Path]) -> list[str]:
    """Return the doubtful results in a job's tables, and the warnings in its logs."""
    found = []
    for table in (path for path in outputs if path.suffix == ".csv"):
        with contextlib.suppress(OSError, csv.Error):
            text = table.read_text("utf-8", "replace")
            rows = csv_rows(text) if any(status in text for status in _DOUBTS) else []
            counts = Counter(row.get("status") for row in rows)
            found += [
                f"{table}: {counts[status]:,} of {len(rows):,} results {words}; "
                "see its status column"
                for status, words in _DOUBTS.items()
                if counts[status]
            ]
    for log in logs:
        with contextlib.suppress(OSError):
            lines = log.read_text("utf-8", "replace").splitlines()
            said = (line.removeprefix(_WARNING) for line in lines if line.startswith(_WARNING))
            found += [f"{outputs[0]}: {line}" for line in dict.fromkeys(said)]
    return found
