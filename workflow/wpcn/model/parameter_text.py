"""A parameter's declaration in words, for docstrings, the command line and the manual."""

import math
import re
import unicodedata

from wpcn.model.parameter_types import Parameter

_VARIANTS = {"varpi": "ϖ", "varepsilon": "ε", "lambda": "λ", "Lambda": "Λ"}
"""The letters that Unicode names otherwise than mathtext does."""


def symbol_of(parameter: Parameter) -> str:
    r"""Return the symbol as plain text.

    >>> symbol_of(Parameter("", "", symbol=r"\sigma_\mathrm{up}^2"))
    'σ_up²'
    """

    def letter(command: re.Match[str]) -> str:
        name = command[1]
        case = "capital" if name[0].isupper() else "small"
        return _VARIANTS.get(name) or unicodedata.lookup(f"greek {case} letter {name}")

    upright = re.sub(r"\\mathrm\{(.*?)\}", r"\1", parameter.symbol)
    return re.sub(r"\\([A-Za-z]+)", letter, upright).replace("^2", "²")


def unit_of(parameter: Parameter) -> str:
    """Return the unit of a bare value in Python and in tables."""
    return (parameter.unit or parameter.optional_unit).replace("ratio", "linear").replace("%", "")


def default_of(parameter: Parameter) -> str:
    """Return the default as a config would have it, and in decibels if plots use them."""
    value = parameter.default
    if not isinstance(value, float):
        return str(value).lower()
    if 0 < value < math.inf and parameter.unit == "ratio":
        return f"{value:g} ({10 * math.log10(value):.4g} dB)"
    if 0 < value < math.inf and parameter.shown_in == "dBm":
        return f"{value:g} ({10 * math.log10(value) + 30:.4g} dBm)"
    return f"{value:g}"


def need_of(parameter: Parameter) -> str:
    """Return the setting without which the parameter has no effect, such as `fading=rician`."""
    other, *choices = parameter.needs
    return " or ".join(f"{other}={choice}" for choice in choices) or other


def meaning_of(parameter: Parameter) -> str:
    """Return the meaning, with what the parameter needs or replaces."""
    needs = f" It has an effect only with `{need_of(parameter)}`." if parameter.needs else ""
    sets = f" Give it in place of `{parameter.sets}`." if parameter.sets else ""
    return parameter.meaning + needs + sets


def facts_of(parameter: Parameter) -> dict[str, str]:
    """Return the symbol, unit, default and range by their headings. The first two may be empty."""
    return {
        "Symbol": symbol_of(parameter),
        "Unit": unit_of(parameter),
        "Default": default_of(parameter),
        "Range": parameter.allowed,
    }


def summary_of(parameter: Parameter) -> str:
    """Return the symbol, unit, default and range on one line."""
    return "; ".join(f"{key.lower()}: {text}" for key, text in facts_of(parameter).items() if text)
