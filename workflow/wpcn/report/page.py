"""One self-contained page: the verdicts, each figure with its claims, and the provenance."""

import base64
import json
from collections import Counter
from pathlib import Path

import jinja2

from wpcn.claims.agreement import FALSE_ALARM
from wpcn.inputs.config import Config
from wpcn.model.link import Link
from wpcn.model.parameters import PARAMETERS
from wpcn.pipeline.files import csv_rows, from_text

_VERDICTS = ("holds", "partly", "fails", "not applicable")
_TYPES = {".png": "image/png", ".csv": "text/csv;charset=utf-8"}


def _embedded(path: Path) -> str:
    return f"data:{_TYPES[path.suffix]};base64,{base64.b64encode(path.read_bytes()).decode()}"


def _rows(path: Path) -> list[dict[str, str]]:
    rows = csv_rows(path.read_text("utf-8"))
    return [{name: from_text(cell) for name, cell in row.items()} for row in rows]


def report_text(config: Config, results: Path, figures: Path) -> str:
    """Return the page for the tables and figures in these folders."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["embedded"] = _embedded
    claims, agreement = (_rows(results / f"{name}.csv") for name in ("claims", "agreement"))
    counts = Counter(claim["verdict"] for claim in claims)
    judged = [row for row in agreement if row["verdict"] != "not mixed"]
    return environment.get_template("page.html").render(
        results=results,
        figures=figures,
        studies=config.drawn,
        paper=config.figures,
        claims=claims,
        counts={verdict: counts[verdict] for verdict in _VERDICTS if counts[verdict]},
        agreement=Counter(row["verdict"] for row in agreement),
        points=len({row["point"] for row in agreement}),
        farthest=max((abs(float(row["standard_errors"])) for row in judged), default=0.0),
        limit=agreement[0]["limit"] if agreement else "",
        false_alarm=FALSE_ALARM,
        parameters=PARAMETERS,
        link=config.link.as_dict(),
        default=Link().as_dict(),
        provenance=json.loads((results / "provenance.json").read_bytes()),
    )
