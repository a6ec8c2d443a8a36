"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer


def number(help_text: str) -> typer.models.OptionInfo:
    """Declare a quantity. It stays text here, so that the one parser of quantities reads it."""
    option: typer.models.OptionInfo = typer.Option(metavar="VALUE", help=help_text)
    return option


def given(**options: str | None) -> dict[str, str]:
    """Keep the options that were given."""
    return {name: text for name, text in options.items() if text is not None}


Assignments = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[KEY=VALUE]...",
        help="Changes to the link, such as charger_power=40dBm battery=10uJ. "
        "`wpcn parameters` lists them.",
        show_default=False,
    ),
]
LinkFile = Annotated[
    Path | None,
    typer.Option(
        "--link", metavar="FILE.yaml", help="Start from this file's link, not from the paper's."
    ),
]
ProtocolName = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="htt, fb-ftt, fb-ftut, ftt, optimal or fixed. If not given, it is fixed for a link "
        "with a transmit_power, and otherwise fb-ftt.",
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, in SI units.")]
Margin = Annotated[str, number("Design for this much more path loss each way, in dB.")]
Horizon = Annotated[str | None, number("Average over this many first rounds.")]
InitialCharge = Annotated[str | None, number("The battery's starting charge.")]
