"""What the rules call: the inputs of each job, and the work that each does."""

import json
import shutil
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import ParamSpec, TypeVar

from wpcn.conductor import layout, shares
from wpcn.conductor.catalogue import Catalogue
from wpcn.conductor.drawing import draw_apart
from wpcn.conductor.jobs import Batch, Jobs
from wpcn.conductor.layout import CACHE, FIGURES, PROVENANCE, RESULTS, STARTED, SUMMARIES
from wpcn.conductor.products import Products
from wpcn.conductor.workers import Workers
from wpcn.inputs.config import Config
from wpcn.kinds import VARIABLES
from wpcn.pipeline.batches import run_batch
from wpcn.pipeline.cache import PointCache
from wpcn.pipeline.freshness import mark_start
from wpcn.pipeline.plan import Entry
from wpcn.pipeline.points import Point
from wpcn.pipeline.provenance import write_provenance
from wpcn.pipeline.tables import table_text
from wpcn.plots.spec import PlotSpec
from wpcn.support.errors import WpcnError
from wpcn.support.files import write_whole

__all__ = ["CACHE", "FIGURES", "PROVENANCE", "RESULTS", "Project"]

P = ParamSpec("P")
T = TypeVar("T")


class Project:
    """A config and the files made from it, in the working directory."""

    def __init__(self, config: Config, *, leads: bool = True) -> None:
        """`leads` is false in a job's own process, which plans nothing."""
        self.config = config
        self.cache = PointCache(CACHE / "points")
        self.catalogue = Catalogue(config)
        self.jobs = Jobs(self.catalogue, self.cache, CACHE / "batches")
        self.products = Products(self.catalogue, self.cache, self.jobs, leads=leads)
        self.workers: Workers | None = None
        """The processes that compute. Without them, this one does."""

    def begin(self) -> None:
        """Mark the start of a run. Call this before Snakemake looks at any file."""
        outputs = [*map(Path, self.targets(self.config.everything)), *SUMMARIES.values()]
        outputs += [*map(shares.share_path, shares.SHARES), *self.jobs.folder.glob("*.done")]
        mark_start(STARTED, [*outputs, PROVENANCE])

    def _compute(self, function: Callable[P, T], *arguments: P.args, **keywords: P.kwargs) -> T:
        if self.workers:
            return self.workers.run(function, *arguments, **keywords)
        return function(*arguments, **keywords)

    def entries(self, name: str) -> list[Entry]:
        """Expand a study, once."""
        return self.catalogue.entries(name)

    def compute_point(self, key: str) -> None:
        """Do a `point` job."""
        self._compute(self.cache.compute, self.catalogue.find(key))

    def compute_batch(self, key: str) -> None:
        """Do a `batch` job. A failure is left for the tables that need that point to report."""
        batch = Batch.named(key)
        failures = self._compute(run_batch, self.cache, self.jobs.points(batch), batch.again)
        write_whole(self.jobs.done(batch), json.dumps(failures))

    def table_path(self, name: str) -> Path:
        """Return where a study's table goes."""
        return layout.table_path(self.config, name)

    def figure_paths(self, name: str) -> tuple[Path, Path, Path]:
        """Return a figure's PDF, PNG and caption."""
        return layout.figure_paths(name)

    def targets(self, names: Iterable[str]) -> list[str]:
        """List the tables and figures of these studies."""
        paths = []
        for name in names:
            drawn = self.figure_paths(name) if name in self.config.drawn else ()
            paths += [self.table_path(name), *drawn]
        return [str(path) for path in paths]

    def table_inputs(self, name: str, batched: bool) -> list[str]:
        """List a table's points, or the batches that compute the missing ones."""
        return self.products.inputs(self.products.table(name), batched)

    def write_table(self, name: str) -> None:
        """Do a `table` job."""
        rows = [
            {**row, **cells, "point": point.key}
            for point, cells in self.entries(name)
            for row in self._rows(point)
        ]
        write_whole(self.table_path(name), table_text(rows, VARIABLES))
        self.products.table(name).product.record()

    def _rows(self, point: Point) -> list[dict[str, str]]:
        try:
            return self.cache.read(point)
        except WpcnError as missing:
            raise WpcnError(self.jobs.failure(point) or str(missing)) from None

    def figure_inputs(self, name: str) -> list[str]:
        """List a figure's table, and the mark of the run's start."""
        return self.products.inputs(self.products.figure(name))

    def draw(self, name: str, log: str) -> None:
        """Do a `figure` job."""
        spec = PlotSpec.of(self.config.drawn[name])
        table, outputs = self.table_path(name), self.figure_paths(name)
        draw_apart(name, spec, table, outputs, Path(log), self.workers)
        self.products.figure(name).product.record()

    def evidence_inputs(self, index: int) -> list[str]:
        """List the tables that a share of the claims reads, and the mark of the run's start."""
        return self.products.inputs(self.products.evidence(index))

    def write_evidence(self, index: int) -> None:
        """Do an `_evidence` job."""
        tables = {name: self.table_path(name) for name in self.products.claimed_figures()}
        self._compute(shares.check_share, index, self.config.link, tables, self.cache)
        self.products.evidence(index).product.record()

    def summary_inputs(self, name: str) -> list[str]:
        """List what a summary is made from. Any points that it alone needs come in batches."""
        return self.products.inputs(self.products.summary(name), batched=True)

    def write_summary(self, name: str) -> None:
        """Do the `agreement`, `claims` or `report` job. Their modules load only here."""
        if name == "agreement":
            from wpcn.claims.agreement import agreement_text

            tables = {study: self.table_path(study) for study in self.config.drawn}
            twins = self.catalogue.twins
            text = agreement_text(tables, lambda row: self._rows(twins[row["point"]])[0])
        elif name == "claims":
            for index in shares.SHARES:  # for a caller that has run no `_evidence` jobs
                if not self.products.evidence(index).product.is_fresh():
                    self.write_evidence(index)
            text = shares.gathered_text()
        else:
            from wpcn.report.page import report_text

            text = report_text(self.config, RESULTS, FIGURES)
        self._write(name, text)

    def require_agreement(self) -> None:
        """Do the `agreed` job."""
        from wpcn.claims.agreement import require_agreement

        require_agreement(SUMMARIES["agreement"])
        self._write("agreed", "")

    def _write(self, summary: str, text: str) -> None:
        write_whole(SUMMARIES[summary], text)
        self.products.summary(summary).product.record()

    def record_run(self) -> None:
        """Write the provenance of the run that is starting."""
        write_provenance(PROVENANCE, self.config, self.cache.code)

    def record_run_once(self) -> None:
        """Write the provenance, unless another job of this run has."""
        if not PROVENANCE.exists() or PROVENANCE.stat().st_mtime < STARTED.stat().st_mtime:
            self.record_run()

    def prune(self) -> None:
        """Remove the cached points that neither this config nor the latest claims use."""
        claimed = {point.key for index in shares.SHARES for point in shares.points_of(index)}
        removed = self.cache.prune(self.catalogue.keys() | claimed)
        shutil.rmtree(self.jobs.folder, ignore_errors=True)
        print(f"Removed {removed} unused files from {self.cache.root}", file=sys.stderr)
