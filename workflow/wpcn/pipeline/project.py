"""What the rules call: the inputs of each job, and the work that each does."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

from wpcn.errors import WpcnError
from wpcn.fingerprint import PACKAGE, digest, fingerprint
from wpcn.inputs.config import Config
from wpcn.inputs.kinds import VARIABLES
from wpcn.pipeline.batches import Batches
from wpcn.pipeline.cache import PointCache
from wpcn.pipeline.files import write_whole
from wpcn.pipeline.freshness import Product
from wpcn.pipeline.plan import Entry, expand, map_rows
from wpcn.pipeline.points import Point
from wpcn.pipeline.provenance import write_provenance
from wpcn.pipeline.tables import table_text
from wpcn.plots.spec import PlotSpec

RESULTS, FIGURES = Path("results"), Path("figures")
CACHE = RESULTS / "cache"
PROVENANCE = RESULTS / "provenance.json"

_MOST_JOBS = 8000
"""Snakemake's scheduling is quadratic, so a table with more new points is batched anywhere."""

_TABLE_SOURCES = ("pipeline/files.py", "pipeline/project.py", "pipeline/tables.py")
_PLOT_SOURCES = ("plots/*.py", "plots/*.mplstyle")
_SUMMARIES = {
    "agreement": (RESULTS / "agreement.csv", ("claims/agreement.py", "claims/sampling.py")),
    "claims": (RESULTS / "claims.csv", ("claims/*.py",)),
    "report": (RESULTS / "report.html", ("report/*.*",)),
}


class Project:
    """A config and the files made from it, in the working directory."""

    def __init__(self, config: Config, *, leads: bool = True) -> None:
        """`leads` is false in a job's own process, which must not change what is planned."""
        self.config, self._leads = config, leads
        self.cache = PointCache(CACHE / "points")
        self.batches = Batches(CACHE / "batches", self.cache)
        self._entries: dict[str, list[Entry]] = {}
        self._points: dict[str, Point] = {}
        self._products: dict[str, Product] = {}
        self._table_inputs: dict[str, list[str]] = {}

    def entries(self, name: str) -> list[Entry]:
        """Expand a study, once."""
        if name not in self._entries:
            self._entries[name] = expand(self.config.everything[name])
            self._points |= {entry.point.key: entry.point for entry in self._entries[name]}
        return self._entries[name]

    def compute_point(self, key: str) -> None:
        """Do a `point` job."""
        for name in self.config.everything:
            if key not in self._points:
                self.entries(name)
        if key not in self._points:
            raise WpcnError(f"no figure of this config has the point {key}")
        self.cache.compute(self._points[key])

    def table_path(self, name: str) -> Path:
        """Return where a study's table goes."""
        return (RESULTS / "scans" if name in self.config.scans else RESULTS) / f"{name}.csv"

    def figure_paths(self, name: str) -> tuple[Path, Path]:
        """Return a figure's PDF and PNG."""
        return FIGURES / f"{name}.pdf", FIGURES / f"{name}.png"

    def targets(self, names: Iterable[str]) -> list[str]:
        """List the tables and figures of these studies."""
        paths = []
        for name in names:
            drawn = self.figure_paths(name) if name in self.config.drawn else ()
            paths += [self.table_path(name), *drawn]
        return [str(path) for path in paths]

    def _product(
        self, name: str, recipe: str, outputs: Iterable[Path], stale: bool = False
    ) -> Product:
        """Register a job's outputs, and have them rebuilt unless they are fresh."""
        if name not in self._products:
            self._products[name] = product = Product(CACHE / "built", name, recipe, tuple(outputs))
            if self._leads and (stale or not product.is_fresh()):
                product.demand()
        return self._products[name]

    def table_inputs(self, name: str, batched: bool) -> list[str]:
        """List a table's points, or the batches that compute the missing ones."""
        if name not in self._table_inputs:
            entries = self.entries(name)
            points = {entry.point.key: entry.point for entry in entries}
            missing = {key: point for key, point in points.items() if not self.cache.holds(point)}
            for key, point in missing.items():
                if self._leads and self.cache.discard(point):
                    print(
                        f"{self.cache.path(key)} was damaged, so it is recomputed", file=sys.stderr
                    )
            plan = json.dumps([(entry.point.key, entry.cells) for entry in entries])
            recipe = digest(self.cache.code, fingerprint(_TABLE_SOURCES), plan)
            product = self._product(f"{name}.table", recipe, [self.table_path(name)], bool(missing))
            batched = batched or len(missing) > _MOST_JOBS
            groups = [list(missing.values())] if batched else self._rows(name, missing)
            grouped = {point.key for group in groups for point in group}
            inputs = [self.cache.path(key) for key in points if key not in grouped]
            inputs += sorted({done for group in groups for done in self.batches.covering(group)})
            self._table_inputs[name] = [*inputs, str(product.trigger)]
        return self._table_inputs[name]

    def _rows(self, name: str, missing: dict[str, Point]) -> list[list[Point]]:
        """Group the missing points of a heat map that is not the paper's, a job for each row."""
        studies = self.config.everything

        def rows_of(each: str) -> list[list[Point]]:
            return (
                [] if each in self.config.figures else map_rows(studies[each], self.entries(each))
            )

        if not missing or not (rows := rows_of(name)):
            return []
        # A `point` job deletes its file as it starts, so no batch may stand in for one.
        others = (each for each in studies if not rows_of(each))
        wanted = missing.keys() - {e.point.key for each in others for e in self.entries(each)}
        return [list({p.key: p for p in row if p.key in wanted}.values()) for row in rows]

    def write_table(self, name: str) -> None:
        """Do a `table` job."""
        rows = []
        for point, cells in self.entries(name):
            try:
                found = self.cache.read(point)
            except WpcnError as missing:
                raise WpcnError(self.batches.failure(point) or str(missing)) from None
            rows += [{**row, **cells, "point": point.key} for row in found]
        write_whole(self.table_path(name), table_text(rows, VARIABLES))
        self._products[f"{name}.table"].record()

    def figure_trigger(self, name: str) -> str:
        """Return the input that changes with a figure's words, style or plotting code."""
        spec = PlotSpec.of(self.config.drawn[name]).as_json()
        recipe = digest(fingerprint(_PLOT_SOURCES, ("matplotlib",)), spec)
        return str(self._product(f"{name}.figure", recipe, self.figure_paths(name)).trigger)

    def draw(self, name: str, log: str) -> None:
        """Do a `figure` job, in a process of its own: matplotlib is not thread-safe."""
        paths = [self.table_path(name), *self.figure_paths(name)]
        search_path = os.pathsep.join(filter(None, [str(PACKAGE.parent), os.getenv("PYTHONPATH")]))
        done = subprocess.run(
            [sys.executable, "-P", "-m", "wpcn.plots", *map(str, paths)],
            input=PlotSpec.of(self.config.drawn[name]).as_json(),
            env=os.environ | {"PYTHONPATH": search_path},
            capture_output=True,
            text=True,
        )
        write_whole(Path(log), done.stderr)
        if done.returncode:
            cause = (done.stderr.splitlines() or [f"exit status {done.returncode}"])[-1]
            raise WpcnError(f"drawing {name} failed: {cause}")
        self._products[f"{name}.figure"].record()

    def summary_trigger(self, name: str) -> str:
        """Return the input that changes with the config or code behind a summary."""
        path, sources = _SUMMARIES[name]
        facts = [self.config.link.as_dict(), list(self.config.drawn), self.cache.code]
        if name == "report":
            facts.append([study.record.caption for study in self.config.drawn.values()])
        recipe = digest(fingerprint(sources), json.dumps(facts))
        return str(self._product(name, recipe, [path]).trigger)

    def write_summary(self, name: str) -> None:
        """Do the `agreement`, `claims` or `report` job. Their modules load only here."""
        tables = {study: self.table_path(study) for study in self.config.drawn}
        if name == "agreement":
            from wpcn.claims.agreement import agreement_text

            text = agreement_text(tables)
        elif name == "claims":
            from wpcn.claims.table import claims_text

            text = claims_text(self.config.link, tables)
        else:
            from wpcn.report.page import report_text

            text = report_text(self.config, RESULTS, FIGURES)
        write_whole(_SUMMARIES[name][0], text)
        self._products[name].record()

    def require_agreement(self) -> None:
        """Do the `agreed` job."""
        from wpcn.claims.agreement import require_agreement

        require_agreement(_SUMMARIES["agreement"][0])

    def record_run(self) -> None:
        """Write the provenance of the run that is starting."""
        write_provenance(PROVENANCE, self.config, self.cache.code)

    def prune(self) -> None:
        """Remove cached points that no figure, study or scan of this config uses."""
        for name in self.config.everything:
            self.entries(name)
        removed = self.cache.prune(self._points)
        shutil.rmtree(self.batches.folder, ignore_errors=True)
        print(f"Removed {removed} unused files from {self.cache.root}", file=sys.stderr)
