"""What each product is made from, and so whether it must be made again.

A product is stale if its receipt does not match, if a point that it uses is missing or forced,
or if a product that it reads is stale. Every other input is marked ancient, so that Snakemake
ignores its time.
"""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from wpcn.conductor.catalogue import Catalogue
from wpcn.conductor.jobs import Jobs
from wpcn.conductor.layout import CACHE, STARTED, SUMMARIES, figure_paths, table_path
from wpcn.conductor.shares import SHARES, points_of, share_path
from wpcn.kinds import PAPER_FIGURES
from wpcn.pipeline.cache import PointCache
from wpcn.pipeline.freshness import Product
from wpcn.pipeline.points import by_contents
from wpcn.pipeline.provenance import LIBRARIES
from wpcn.plots.spec import PlotSpec
from wpcn.support.fingerprint import digest, fingerprint

_CSV = ("support/files.py", "pipeline/tables.py", "conductor/project.py")
_DRAWING = ("contourpy", "fonttools", "kiwisolver", "matplotlib", "pillow", "pyparsing")
MAKERS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "table": (_CSV, ()),
    "figure": (("plots/**/*", "conductor/drawing.py", *_CSV), (*_DRAWING, "numpy", "pandas")),
    "agreement": (("claims/agreement.py", *_CSV), ()),
    "evidence": (("claims/**/*", "conductor/shares.py", *_CSV), ("pandas",)),
    "report": (("report/**/*", "claims/**/*", *_CSV), ("jinja2", "markupsafe", *LIBRARIES)),
}
"""The sources and libraries of each job. All but a figure also follow those of the points."""


@dataclass(frozen=True)
class Step:
    """A product's place in this run."""

    product: Product
    needs: Sequence["Step"]
    points: str
    """The catalogue's name for the points that it reads, if any."""
    stale: bool
    written: tuple[int, ...]
    """The times of its outputs when it was judged."""


class Products:
    """The steps of one run. Each is judged once, when it is first asked for."""

    def __init__(self, catalogue: Catalogue, cache: PointCache, jobs: Jobs, *, leads: bool) -> None:
        self._catalogue, self._cache, self._jobs, self._leads = catalogue, cache, jobs, leads
        self._config = catalogue.config
        self._steps: dict[str, Step] = {}

    @property
    def asked_for(self) -> list[Step]:
        """The steps that the run's targets need."""
        return list(self._steps.values())

    def table(self, name: str) -> Step:
        """Return the step of a study's table."""

        def plan() -> object:
            return [(entry.point.key, entry.cells) for entry in self._catalogue.entries(name)]

        outputs = [table_path(self._config, name)]
        return self._step(f"{name}.table", "table", outputs, plan, points=name)

    def figure(self, name: str) -> Step:
        """Return the step of a study's figure."""
        study = self._config.drawn[name]
        facts = [PlotSpec.of(study).as_json(), study.kind.drawing, study.kind.map_drawing]
        return self._step(
            f"{name}.figure", "figure", figure_paths(name), lambda: facts, [self.table(name)]
        )

    def claimed_figures(self) -> list[str]:
        """List the studies that have both the name and the kind of one of the paper's figures."""
        drawn = self._config.drawn.items()
        return sorted(name for name, study in drawn if study.kind is PAPER_FIGURES.get(name))

    def evidence(self, index: int) -> Step:
        """Return the step of one share of the claims."""
        names = self.claimed_figures()
        return self._step(
            f"{index}.evidence",
            "evidence",
            [share_path(index)],
            lambda: [self._config.link.as_dict(), names],
            [self.table(name) for name in names],
            whole=lambda: all(map(self._cache.holds, points_of(index))),
        )

    def summary(self, name: str) -> Step:
        """Return the step of `agreement`, `agreed`, `claims` or `report`."""
        drawn, outputs = self._config.drawn, [SUMMARIES[name]]
        if name == "agreement":
            tables = [self.table(each) for each in drawn]
            return self._step(name, name, outputs, lambda: list(drawn), tables, points=name)
        if name == "agreed":
            return self._step(name, "agreement", outputs, list, [self.summary("agreement")])
        if name == "claims":
            return self._step(name, "evidence", outputs, list, [*map(self.evidence, SHARES)])
        needs = [*map(self.table, drawn), *map(self.figure, drawn)]
        needs += [self.summary("agreement"), self.summary("claims")]
        return self._step(
            name, name, outputs, lambda: [self._config.tree, self._config.files], needs
        )

    def _step(
        self,
        name: str,
        maker: str,
        outputs: Iterable[Path],
        facts: Callable[[], object],
        needs: Sequence[Step] = (),
        *,
        points: str = "",
        whole: Callable[[], bool] = lambda: True,
    ) -> Step:
        """Register a job's outputs, and judge whether they are fresh."""
        if name not in self._steps:
            point_code = "" if maker == "figure" else self._cache.code
            known = json.dumps(facts(), default=by_contents)
            recipe = digest(point_code, fingerprint(*MAKERS[maker]), known)
            inputs = [path for need in needs for path in need.product.outputs]
            inputs += map(Path, self._point_files(points))
            product = Product(CACHE / "built", name, recipe, tuple(outputs), tuple(inputs))
            stale = self._leads and bool(
                (points and (self._jobs.missing(points) or self._recomputes(points)))
                or any(need.stale for need in needs)
                or not (product.is_fresh() and whole())
            )
            self._steps[name] = Step(product, needs, points, stale, product.written())
        return self._steps[name]

    def _recomputes(self, points: str) -> bool:
        return self._jobs.is_forced() and bool(self._catalogue.points(points))

    def _point_files(self, name: str) -> list[str]:
        return [self._cache.path(key) for key in self._catalogue.points(name)] if name else []

    def inputs(self, step: Step, batched: bool = False) -> list[str]:
        """List a rule's inputs. Only those that this run writes have a time that counts."""
        from snakemake.io import ancient

        files: dict[str, bool] = {}
        if step.points and self._leads:  # a job's own process starts when they are there
            missing = set(map(self._cache.path, self._jobs.missing(step.points)))
            held = set(self._point_files(step.points)) - missing
            files = {path: path not in held for path in self._jobs.inputs(step.points, batched)}
        files |= {str(path): need.stale for need in step.needs for path in need.product.outputs}
        files[str(STARTED)] = step.stale
        return [path if written else ancient(path) for path, written in files.items()]
