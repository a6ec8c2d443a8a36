"""Results as HTML. Every string becomes a text node, so users' text stays text."""

import base64
import math
from collections.abc import Iterable, Sequence

from shiny import ui

import wpcn
from wpcn.explain.sentences import is_resolved, staleness
from wpcn.explain.words import percent, quantity
from wpcn.explore.answering import Answer, Sizing
from wpcn.explore.sweeping import Curves
from wpcn.explore.workers import Step
from wpcn.inputs.assignments import SETTABLE
from wpcn.model.derived import SET_BY

_RESOLVED = 1e-6
"""The share of the harvest that the energy budget's terms are good to."""
_TIMES = {
    "first_delivery": "first packet, from a cold start",
    "mean_gap": "between packets",
    "mean_age": "age of the newest reading",
}


def status(step: Step | None, problems: Iterable[str], is_stale: bool) -> ui.TagList:
    """Show the progress, or else what is wrong, and mark a result that is out of date."""
    mark = ui.span("Out of date", class_="stale") if is_stale else None
    if step is None:
        return ui.TagList(mark, *(ui.span(each, class_="problem") for each in problems))
    bar = ui.tags.progress(value=None if step.share is None else f"{step.share:.3f}")
    return ui.TagList(ui.span(mark, bar, f"{step.label}…", class_="working"))


def note(name: str, problem: str | None, answer: Answer | None) -> tuple[str, str]:
    """Return the class and the text of what stands beneath a field."""
    if problem:
        return "problem", problem
    if answer and name in answer.derived:
        value = f"{answer.derived[name]:.6g} {_unit(name)}".rstrip()
        return "derived", f"Derived: {value}, from {SET_BY.get(name, 'the carrier')}."
    if answer and name in answer.displaced:
        return "derived", "Not used: a value that you changed takes its place."
    return "", ""


def _unit(name: str) -> str:
    return SETTABLE[name].unit.replace("ratio", "linear")


def _table(rows: Iterable[Sequence[ui.TagChild]]) -> ui.Tag:
    cells = ([ui.tags.th(label, scope="row"), *map(ui.tags.td, rest)] for label, *rest in rows)
    return ui.tags.table(ui.tags.tbody(*(ui.tags.tr(*each) for each in cells)))


def _warnings(notes: Sequence[str]) -> ui.Tag | None:
    return ui.tags.ul(*map(ui.tags.li, notes), class_="warnings") if notes else None


def _figure(name: str, value: str, remark: str) -> ui.Tag:
    return ui.div(ui.code(name), ui.strong(value, id=f"value-{name}"), ui.tags.small(remark))


def _error(answer: Answer) -> tuple[str, str]:
    result = answer.result
    if isinstance(result, wpcn.Simulation):
        low, high = result.error_interval
        if not is_resolved(result):
            return f"≤ {high:.2g}", "simulated; too few were lost to tell more"
        return f"{result.error:.6g}", f"simulated; 95 % interval {low:.3g} to {high:.3g}"
    if result.error_uncertainty and not is_resolved(result):
        return f"≤ {max(result.error, result.error_uncertainty):.6g}", "an upper bound"
    return f"{result.error:.6g}", f"of the messages are lost, ± {result.error_uncertainty:.0e}"


def summary(answer: Answer) -> ui.TagList:
    """Show the opening sentences, the error and the warnings."""
    opening, *others = answer.explanation.sentences
    figures = [_figure("error", *_error(answer))]
    if (share := answer.explanation.sustained_share) is not None:
        figures.append(_figure("sustained_share", f"{share:.6g}", "of fixed positions keep up"))
    figures.append(_figure("protocol", answer.protocol, ""))
    return ui.TagList(
        ui.p(opening, class_="opening"),
        ui.div(*figures, class_="figures"),
        *map(ui.p, others),
        _warnings(answer.warnings),
    )


def brief(answer: Answer) -> ui.Tag:
    """Show the error alone, which a narrow screen keeps in sight of the form."""
    return ui.a("error ", ui.strong(_error(answer)[0]), " ↑", href="#", class_="result")


def link_budget(answer: Answer) -> ui.TagList:
    """Show the mean powers, and how each curve was read."""
    rows = [
        (ui.span(row.label, class_="part" if row.is_part else None), row.value, row.note)
        for row in answer.explanation.link_budget.rows()
    ]
    return ui.TagList(_table(rows), *(ui.div(line, class_="meaning") for line in answer.read))


def energy_budget(answer: Answer) -> ui.Tag:
    """Show where a round's harvest goes. A term too small to resolve is given as a bound."""
    if not (budget := getattr(answer.result, "budget", None)):
        return ui.p("This answer has none. The link budget lists what the sensor needs.")
    rows, least = [], _RESOLVED * budget.harvested
    for term, energy in budget._asdict().items():
        if term == "harvested":
            rows.append((term, quantity(energy, "J"), "in each round"))
        elif energy and abs(energy) < least:
            rows.append((term.replace("_", " "), f"< {quantity(least, 'J')}", ""))
        elif energy:
            share = percent(round(energy / budget.harvested, 9)) if budget.harvested else ""
            rows.append((term.replace("_", " "), quantity(energy, "J"), share))
    return _table(rows)


def times(answer: Answer) -> ui.TagChild:
    """Show the mean times, and how often a deadline is missed."""
    if not (timing := answer.timing):
        return ui.p(answer.why_no_timing or "…")
    rows = []
    for name, label in _TIMES.items():
        time = getattr(timing, name)
        rows.append((label, quantity(time, "s") if math.isfinite(time) else "never", ui.code(name)))
    if not answer.deadline:
        return _table(rows)
    bound = "≤ " * (timing.status == "bound")
    rows.append(("deadline missed", f"{bound}{timing.deadline_miss:.3g}", ui.code("deadline_miss")))
    return ui.TagList(_table(rows), ui.p(f"{staleness(timing, answer.deadline)}."))


def bottleneck(answer: Answer) -> ui.Tag:
    """Say what limits the link."""
    return ui.p(answer.explanation.obstacle or answer.bottleneck or "…")


def _download(name: str, label: str) -> ui.Tag:
    return ui.download_button(name, label, class_="btn-sm btn-outline-secondary")


def exports(command: str, upload: str | None) -> ui.TagList:
    """Show the command, and offer the link's files. `upload` names an uploaded curve."""
    buttons = [_download("download_link", "Download the link (YAML)")]
    remark = None
    if upload:
        buttons.append(_download("download_curve", "Download its curve"))
        remark = ui.p(f"Keep {upload} beside the YAML file, and run the command in its folder.")
    return ui.TagList(ui.pre(command, id="command"), remark, ui.div(*buttons, class_="buttons"))


def curves(found: Curves) -> ui.TagList:
    """Show a sweep's figure, and offer it and its table."""
    source = f"data:image/png;base64,{base64.b64encode(found.png).decode()}"
    buttons = (
        _download("download_table", "Download the table (CSV)"),
        _download("download_png", "Figure (PNG)"),
        _download("download_pdf", "Figure (PDF)"),
    )
    return ui.TagList(
        ui.img(src=source, alt=f"The error along {found.parameter}"),
        ui.p(found.caption, class_="meaning"),
        _warnings(found.notes),
        ui.div(*buttons, class_="buttons") if found.pdf else None,
    )


def sizing(found: Sizing) -> ui.TagList:
    """Show a sized value with all the digits that it needs: it sits on a cliff."""
    opening, *others = found.sentences
    value = None
    if found.value is not None:
        text = f"{found.value:.8g} {_unit(found.parameter)}".rstrip()
        value = ui.div(_figure(found.parameter, text, ""), class_="figures")
    return ui.TagList(
        ui.p(opening, class_="opening"),
        value,
        *map(ui.p, others),
        _warnings(found.warnings),
        ui.pre(found.command, id="size-command"),
    )
