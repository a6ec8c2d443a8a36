"""An answer as strict JSON, or as a short table with units."""

import json
import math
from typing import Any

from rich.console import Console
from rich.table import Table

from wpcn.cli.answers import Answer
from wpcn.design.result import first_rounds
from wpcn.design.sizable import SIZED
from wpcn.explain import Explanation
from wpcn.model.protocols import protocol_named

_UNITS = {
    "charger_power": "W",
    "distance": "m",
    "battery": "J",
    "peak_power": "W",
    "period": "s",
    "capacitance": "F",
    "transmit_power": "W",
    "attempts": "",
    "retry_boost": "dB",
    "fade_margin": "dB",
    "pilots": "channel uses",
    "n": "channel uses",
    "v": "channel uses",
    "target_error": "",
    "error": "",
    "sustained_share": "",
    "optimal_error": "",
    "lower_bound": "",
    "error_at_margin": "",
    "slack": "dB",
    "deadline_miss": "",
    "deadline_miss_at_margin": "",
    "first_delivery": "s",
    "mean_gap": "s",
    "mean_age": "s",
    "outage": "",
    "mean_power": "W",
    "required_snr": "",
    "theorem1_error": "",
    "theorem1_printed_error": "",
    "theorem3_printed_power": "W",
}
_RESOLVED = 1e-6
"""The share of the harvest that the budget's terms are good to."""


def show(answer: Answer, as_json: bool) -> None:
    """Print an answer on standard output."""
    answer = dict(answer)
    if explanation := answer.pop("explanation", None):
        answer |= explanation.as_dict()
    if as_json:
        print(json.dumps(_strict(answer), allow_nan=False))
        return
    console = Console(markup=False, highlight=False)
    if explanation:
        _explain(console, explanation)
    table = Table(box=None, pad_edge=False)
    for heading in (answer["protocol"].upper(), "value", "unit", "note"):
        table.add_column(heading)
    for name, unit in _UNITS.items():
        if _is_shown(answer, name):
            table.add_row(name, _value(answer, name), unit, _note(answer, name))
    console.print(table)
    if answer.get("budget") and not explanation:
        console.print(_budget(answer["budget"]))
    for sentence in (*answer.get("read", ()), *_sentences(answer)):
        console.print(sentence, soft_wrap=True)


def _explain(console: Console, explanation: Explanation) -> None:
    """Print the opening sentences, the link budget and what limits the link."""
    table = Table("link budget", "mean", "note", box=None, pad_edge=False)
    for row in explanation.link_budget.rows():
        table.add_row("  " * row.is_part + row.label, row.value, row.note)
    console.print(*explanation.sentences, "", sep="\n", soft_wrap=True)
    console.print(table)
    if explanation.bottleneck:
        console.print(explanation.bottleneck.sentence, soft_wrap=True)
    console.print()


def _budget(budget: dict[str, float]) -> Table:
    """Tabulate the terms that are not 0. One too small to resolve is given as a bound."""
    table, harvest = Table(box=None, pad_edge=False), budget["harvested"]
    for heading in ("energy", "J a round", "of the harvest"):
        table.add_column(heading)
    least = _RESOLVED * harvest
    for term, energy in budget.items():
        if energy or term == "harvested":
            value = f"{energy:.4g}" if abs(energy) >= least else f"< {least:.1g}"
            table.add_row(term, value, f"{100 * energy / harvest:z.2f} %" if harvest else "")
    return table


def _aims(answer: Answer) -> bool:
    return "policy" not in answer and protocol_named(answer["protocol"]).aims


def _is_shown(answer: Answer, name: str) -> bool:
    if name == "error_at_margin":
        return bool(answer.get("margin")) and name in answer
    applies = name != "required_snr" or _aims(answer)
    return applies and _strict(answer.get(name)) is not None


def _strict(value: Any) -> Any:
    """JSON has neither infinity nor NaN: write "inf", as the input does, and null."""
    if isinstance(value, dict):
        return {name: _strict(item) for name, item in value.items()}
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def _is_sized(answer: Answer) -> bool:
    return "feasible" in answer


def _is_bound(answer: Answer, name: str) -> bool:
    unresolved = 0 < answer[name] <= answer.get(f"{name}_uncertainty", 0)
    minimised = "error_at_margin" if answer.get("margin") else "error"
    return bool(unresolved or (answer.get("bound") and not _is_sized(answer) and name == minimised))


def _value(answer: Answer, name: str) -> str:
    value = answer[name]
    # A sized value sits on a cliff, and gets typed back in.
    digits = 8 if name in (*SIZED, "fade_margin") else 6
    if name == "slack":
        digits = 3
    text = str(value) if isinstance(value, int) else f"{value:.{digits}g}"
    return f"<= {text}" if _is_bound(answer, name) else text


def _note(answer: Answer, name: str) -> str:
    value = answer[name]
    if interval := answer.get(f"{name}_interval"):
        seen = "95 % interval" if value else "none seen; 95 % interval"
        return f"{seen} {interval[0]:.5g} to {interval[1]:.5g}"
    if _is_bound(answer, name):
        return "upper bound"
    if name == "lower_bound":
        return "no policy has a smaller error"
    if name == "sustained_share":
        return "of fixed positions"
    if name.endswith("_at_margin"):
        return f"with {answer['margin']:g} dB more path loss"
    if name == "slack":
        return (
            "more path loss doubles the error" if value < math.inf else "no loss doubles the error"
        )
    if name == "required_snr":
        return f"{10 * math.log10(value):.2f} dB"
    if name in ("charger_power", "peak_power", "transmit_power"):
        return f"{10 * math.log10(value) + 30:.2f} dBm"
    uncertainty = answer.get(f"{name}_uncertainty")
    if name == "deadline_miss" and uncertainty and not value:
        return f"none seen; at most {uncertainty:.2g}"
    return f"+/- {uncertainty:.0e}" if uncertainty else ""


def _balance(answer: Answer) -> list[str]:
    balance = answer.get("working_balance") or answer["balance"]
    aims = _aims(answer)
    subject = "The link is" if aims else "With FB-FTT, this link would be"
    side = "above" if balance >= 1 else "below"
    sentences = [f"{subject} {side} the energy balance: harvest over cost is {balance:.6g}."]
    if "working_balance" in answer:
        sentences.append(
            "That leaves out the deepest 1e-9 of the fades. With them the mean cost is infinite, "
            "so even an unlimited battery has outages."
        )
    return sentences


def _sentences(answer: Answer) -> list[str]:
    sentences = [] if "link_budget" in answer else _balance(answer)
    if answer.get("fragile"):
        sentences.append(
            f"This design is fragile: {answer['slack']:.3g} dB more path loss each way doubles its "
            "error. Use --margin to design for the loss that you expect."
        )
    if "slack" in answer and "lower_bound" in answer:
        sentences.append("The slack and any margin are for a policy found anew for each loss.")
    if math.isnan(answer.get("slack", 0.0)):
        sentences.append("The slack is not known, since the error is too small to resolve.")
    if "horizon" in answer and "summary" not in answer:
        rounds = first_rounds(answer["horizon"], answer.get("initial_charge"))
        sentences.append(f"These are means over {rounds}.")
    elif "slack" in answer and "horizon" not in answer:
        sentences.append("These are long-run means.")
    if _is_sized(answer) and answer.get("battery") == answer.get("initial_charge", 0):
        sentences.append("No smaller battery holds the initial charge.")
    if answer.get("bound") and _is_sized(answer):
        sentences.append(
            "The target error is at the end of the code's range. This design meets the error, "
            "and with a wider range a more frugal one might."
        )
    elif answer.get("bound"):
        sentences.append(
            "The optimum lies beyond what can be resolved, or beyond the code's range; "
            "this design bounds it."
        )
    if "picture" in answer:
        sentences.append(f"Wrote {answer['policy']} and {answer['picture']}.")
        sentences.append(f"These are the means of the table as written. Cells: {answer['cells']}.")
        if answer["optimal_status"] == answer["status"] == "converged":
            excess = max(answer["error"] / answer["optimal_error"] - 1, 0.0)
            sentences.append(f"Its error is {100 * excess:.1f} % above the optimum.")
    if (
        answer.get("status") == "not converged"
        and "lower_bound" in answer
        and "cells" not in answer
    ):
        sentences.append("The solver did not converge: the least error is between the two bounds.")
    elif answer.get("status") == "not converged":
        sentences.append("The solver did not converge: trust only the digits that it shows.")
    if answer.get("timing_status") == "not converged":
        sentences.append("The times are not within 1 %: trust only the digits that they show.")
    if "horizon" in answer and "mean_gap" in answer:
        sentences.append("The times do not depend on the horizon or the initial charge.")
    if answer.get("simulated_by_default"):
        cause = "a correlation" if answer["link"].get("correlation") else "hopping with combining"
        cause = "fading=none" if answer["link"].get("fading") == "none" else cause
        sentences.append(f"This answer is simulated, as the exact method does not take {cause}.")
    if "rounds" in answer:
        reason = {
            "precision": "the precision was reached",
            "resolution": "more would not resolve so rare an outage",
            "rounds": "all were done",
        }[answer["stop_reason"]]
        kind = "weighted rounds" if answer.get("rare") else "rounds"
        sentences.append(f"{answer['rounds']:,} {kind} with seed {answer['seed']}; {reason}.")
        if not answer["mixed"]:
            sentences.append("The run has not mixed, so the intervals may miss.")
    return sentences
