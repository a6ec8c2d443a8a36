"""What the rules call: the inputs of each job, and the work that each does."""

import json
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path

from wpcn.conductor.catalogue import Catalogue
from wpcn.conductor.drawing import draw_apart
from wpcn.conductor.jobs import Jobs
from wpcn.inputs.config import Config
from wpcn.kinds import VARIABLES
from wpcn.pipeline.cache import PointCache
from wpcn.pipeline.freshness import Product
from wpcn.pipeline.plan import Entry
from wpcn.pipeline.provenance import write_provenance
from wpcn.pipeline.tables import table_text
from wpcn.plots.spec import PlotSpec
from wpcn.support.errors import WpcnError
from wpcn.support.files import write_whole
from wpcn.support.fingerprint import digest, fingerprint

RESULTS, FIGURES = Path("results"), Path("figures")
CACHE = RESULTS / "cache"
PROVENANCE = RESULTS / "provenance.json"

_TABLE_SOURCES = ("support/files.py", "conductor/project.py", "pipeline/tables.py")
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
        self.catalogue = Catalogue(config)
        self.jobs = Jobs(self.catalogue, self.cache, CACHE / "batches", leads=leads)
        self.batches = self.jobs.batches
        self._products: dict[str, Product] = {}

    def entries(self, name: str) -> list[Entry]:
        """Expand a study, once."""
        return self.catalogue.entries(name)

    def compute_point(self, key: str) -> None:
        """Do a `point` job."""
        self.cache.compute(self.catalogue.find(key))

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
        if f"{name}.table" not in self._products:
            plan = json.dumps([(entry.point.key, entry.cells) for entry in self.entries(name)])
            recipe = digest(self.cache.code, fingerprint(_TABLE_SOURCES), plan)
            stale = bool(self.jobs.missing(name))
            self._product(f"{name}.table", recipe, [self.table_path(name)], stale)
        return [*self.jobs.inputs(name, batched), str(self._products[f"{name}.table"].trigger)]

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
        """Do a `figure` job."""
        spec = PlotSpec.of(self.config.drawn[name])
        draw_apart(name, spec, self.table_path(name), self.figure_paths(name), Path(log))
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
        removed = self.cache.prune(self.catalogue.keys())
        shutil.rmtree(self.batches.folder, ignore_errors=True)
        print(f"Removed {removed} unused files from {self.cache.root}", file=sys.stderr)
