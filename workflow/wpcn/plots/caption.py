"""A figure's caption: the config's words, then the notes that its drawing makes, as plain text."""

import re
from collections.abc import Iterable

from matplotlib.figure import Figure

_SYMBOLS = {
    "alpha": "α",
    "gamma": "γ",
    "Delta": "Δ",
    "epsilon": "ε",
    "varepsilon": "ε",
    "eta": "η",
    "kappa": "κ",
    "Lambda": "Λ",
    "xi": "ξ",
    "varpi": "ϖ",
    "sigma": "σ",
    "tau": "τ",
    "Upsilon": "Υ",
    "infty": "∞",
    "times": "×",
    "mathrm": "",
}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class CaptionedFigure(Figure):
    """A figure, and the paragraph that belongs beneath it."""

    caption: str = ""


def paragraph(typed: str, notes: Iterable[str]) -> str:
    """Join the user's caption, as typed, and each note once.

    >>> paragraph("Costs in $", ["For $m = 2$.", "For $m = 2$."])
    'Costs in $. For m = 2.'
    """
    typed = typed.strip()
    stop = "." if typed and typed[-1] not in ".!?。！？" else ""
    return " ".join(" ".join([typed + stop, *map(plain_text, dict.fromkeys(notes))]).split())


def plain_text(words: str) -> str:
    r"""Spell out the formulas in a label or a note. A user's dollar sign is no formula.

    >>> plain_text(r"\$5, $B_\mathrm{max} = 2\times10^{-3}$ J")
    '$5, B_max = 2×10⁻³ J'
    """
    return re.sub(r"\\\$|\$([^$]*)\$", lambda at: "$" if at[1] is None else _spelt(at[1]), words)


def _spelt(formula: str) -> str:
    formula = re.sub(r"\\([A-Za-z]+)", lambda at: _SYMBOLS.get(at[1], at[1]), formula)
    formula = re.sub(r"\^\{?(-?\d+)", lambda at: at[1].translate(_RAISED), formula)
    return re.sub(r"[{}^]", "", formula)
