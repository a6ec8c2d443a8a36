"""Where a run's files go, within the working directory."""

from pathlib import Path

from wpcn.inputs.config import Config

RESULTS, FIGURES = Path("results"), Path("figures")
CACHE = RESULTS / "cache"
PROVENANCE = RESULTS / "provenance.json"
OWN = Path(".snakemake", "wpcn")
STARTED = OWN / "started"
"""Written as the Snakefile loads, and so newer than any product. See `pipeline.freshness`."""
SUMMARIES = {
    "agreement": RESULTS / "agreement.csv",
    "agreed": CACHE / "agreed",
    "claims": RESULTS / "claims.csv",
    "report": RESULTS / "report.html",
}


def table_path(config: Config, name: str) -> Path:
    """Return where a study's table goes."""
    return (RESULTS / "scans" if name in config.scans else RESULTS) / f"{name}.csv"


def figure_log(name: str) -> Path:
    """Return what was said while a figure was drawn."""
    return RESULTS / "logs" / "figures" / f"{name}.log"


def figure_paths(name: str) -> tuple[Path, Path, Path]:
    """Return a figure's PDF, PNG and caption."""
    return FIGURES / f"{name}.pdf", FIGURES / f"{name}.png", FIGURES / f"{name}.txt"
