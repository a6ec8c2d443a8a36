"""One self-contained page: the verdict, the corrections, the figures, and details that fold."""

import base64
import html
import json
import re
from collections import Counter
from pathlib import Path

import jinja2

from wpcn.claims.agreement import FALSE_ALARM
from wpcn.claims.claim import ABOUT, SAME
from wpcn.claims.corrections import corrections
from wpcn.claims.readings import READINGS
from wpcn.inputs.config import Config
from wpcn.inputs.studies import Study
from wpcn.kinds.variables import CHOOSE, PART_DEFAULTS, plain
from wpcn.model.link import Link
from wpcn.model.parts import LINK_PARAMETERS
from wpcn.report.best import findings
from wpcn.report.gap import compares, finding
from wpcn.report.opening import opening
from wpcn.report.summary import tally_cells
from wpcn.support.files import csv_rows, from_text

_OPTIONAL = dict.fromkeys(("nature", "fault", "condition"), "")
"""The columns that the claims tables of earlier releases lack."""
_UNFOLDED = 5
"""How many corrections are shown without a click."""
_TIE = re.compile(r" (?== )|(?<= =) |(?<=\d) (?=(dBm?|[µm]?[WJ])\b|%)")
"""The spaces around an equals sign and before a unit."""
_TYPES = {".png": "image/png", ".csv": "text/csv;charset=utf-8"}


def _embedded(path: Path) -> str:
    return f"data:{_TYPES[path.suffix]};base64,{base64.b64encode(path.read_bytes()).decode()}"


def _unbroken(text: str) -> str:
    """Escape a text, and keep a line from breaking inside `1e-6`, `v = 3000` or `35 dBm`."""
    tied = _TIE.sub("\N{NO-BREAK SPACE}", html.escape(text))
    whole = re.sub(r"-?\d[\d.]*e-\d+", r'<span class="whole">\g<0></span>', tied)
    return whole.replace("ε_th", "ε<sub>th</sub>")


def _shown(value: object) -> str:
    value = "not set" if value is None else plain(value)
    return value if isinstance(value, str) else f"{value:g}"


def _rows(path: Path) -> list[dict[str, str]]:
    rows = csv_rows(path.read_text("utf-8"))
    return [{name: from_text(cell) for name, cell in row.items()} for row in rows]


def _caption(study: Study, figures: Path) -> tuple[str, str]:
    """Split the caption written beside a figure into the config's words and the added notes."""
    path, typed = figures / f"{study.name}.txt", " ".join(study.record.caption.split())
    written = path.read_text("utf-8").strip() if path.exists() else typed
    if typed and written.startswith(typed):
        return typed, written.removeprefix(typed).lstrip(". ")
    return written, ""


def _findings(study: Study, table: Path) -> list[str]:
    """Return what a study's table shows, in sentences. Most tables need not be read for that."""
    if compares(table):
        return list(filter(None, [finding(_rows(table))]))
    return findings(_rows(table), study) if CHOOSE.name in study.kind.variables else []


def report_text(config: Config, results: Path, figures: Path) -> str:
    """Return the page for the tables and figures in these folders."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(embedded=_embedded, unbroken=_unbroken, shown=_shown)
    claims = [_OPTIONAL | row for row in _rows(results / "claims.csv")]
    agreement = _rows(results / "agreement.csv")
    judged = [row for row in agreement if row["verdict"] != "not mixed"]
    tables = {name: results / f"{name}.csv" for name in config.drawn}
    is_papers_link = config.link.as_dict() == Link().as_dict()
    fig7 = _rows(tables["fig7"]) if "fig7" in config.figures else []
    checked = {row["figure"] for row in claims if row["verdict"] != "not applicable"}
    return environment.get_template("page.html").render(
        results=results,
        figures=figures,
        paper=config.figures,
        studies=config.studies,
        found={name: _findings(study, tables[name]) for name, study in config.studies.items()},
        claims=claims,
        opening=opening(claims, fig7, is_papers_link),
        corrections=corrections(claims),
        unfolded=_UNFOLDED,
        captions={name: _caption(study, figures) for name, study in config.drawn.items()},
        readings={name: text for name, text in READINGS.items() if name in checked},
        tally=tally_cells(claims),
        about=ABOUT,
        same=SAME,
        agreement=Counter(row["verdict"] for row in agreement),
        points=len({row["point"] for row in agreement}),
        farthest=max((abs(float(row["standard_errors"])) for row in judged), default=0.0),
        limit=agreement[0]["limit"] if agreement else "",
        false_alarm=FALSE_ALARM,
        parameters={name: LINK_PARAMETERS[name] for name in config.link.as_dict()},
        usual=Link().as_dict() | PART_DEFAULTS,
        read=config.read,
        ideal=[name for name, study in config.drawn.items() if study.left_out],
        link=config.link.as_dict(),
        is_papers_link=is_papers_link,
        provenance=json.loads((results / "provenance.json").read_bytes()),
    )
