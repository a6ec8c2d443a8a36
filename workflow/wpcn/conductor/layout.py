"""Where a run's files go, within the working directory."""

from pathlib import Path

from wpcn.inputs.config import Config

RESULTS, FIGURES = Path("results"), Path("figures")
CACHE = RESULTS / "cache"
PROVENANCE = RESULTS / "provenance.json"
SUMMARIES = {
    "agreement": RESULTS / "agreement.csv",
    "agreed": CACHE / "agreed",
    "claims": RESULTS / "claims.csv",
    "report": RESULTS / "report.html",
}


def table_path(config: Config, name: str) -> Path:
    """Return where a study's table goes."""
    return (RESULTS / "scans" if name in config.scans else RESULTS) / f"{name}.csv"


def figure_paths(name: str) -> tuple[Path, Path]:
    """Return a figure's PDF and PNG."""
    return FIGURES / f"{name}.pdf", FIGURES / f"{name}.png"
