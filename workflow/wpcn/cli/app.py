"""The commands and their options. Each imports its work late, to keep `--help` quick."""

import sys
import warnings
from pathlib import Path
from typing import Annotated

import typer

from wpcn.cli.explore import explore
from wpcn.cli.options import (
    Assignments,
    Horizon,
    InitialCharge,
    Json,
    LinkFile,
    Margin,
    ProtocolName,
    given,
    number,
)
from wpcn.cli.replay import replay
from wpcn.support.errors import InputError, WpcnError

app = typer.Typer(
    help="Evaluate and design wireless-powered links with a finite battery and blocklength.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib import metadata

        try:
            print(f"wpcn {metadata.version('wpcn')}")
        except metadata.PackageNotFoundError:
            raise WpcnError("wpcn is not installed, so it has no version") from None
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


@app.command()
def point(
    assignments: Assignments = None,
    link: LinkFile = None,
    protocol: ProtocolName = None,
    timing: Annotated[
        bool,
        typer.Option("--timing", help="Add the times to the first packet and between packets."),
    ] = False,
    deadline: Annotated[
        str | None, number("Also say how often the newest reading is older than this, such as 10s.")
    ] = None,
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="exact, if not given, or simulate.")
    ] = None,
    rounds: Annotated[str | None, number("Rounds to simulate; 5e7 if not given.")] = None,
    seed: Annotated[str | None, number("The simulation's seed; 1 if not given.")] = None,
    precision: Annotated[str | None, number("Stop at this relative precision.")] = None,
    initial_charge: InitialCharge = None,
    horizon: Horizon = None,
    lanes: Annotated[str | None, number("Independent batteries; 64 if not given.")] = None,
    threads: Annotated[str | None, number("Threads; every core if not given.")] = None,
    as_json: Json = False,
    policy: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Simulate this policy table.")
    ] = None,
    rare: Annotated[bool, typer.Option("--rare", help="Simulate outages down to 1e-15.")] = False,
) -> None:
    """Compute one link's error, outage and mean power, and how long its packets take."""
    from wpcn.cli.answers import point_answer
    from wpcn.cli.output import show

    sampling = {
        "rounds": rounds,
        "seed": seed,
        "precision": precision,
        "initial_charge": initial_charge,
        "horizon": horizon,
        "lanes": lanes,
        "threads": threads,
    }
    if policy and method != "simulate":
        raise InputError("--policy needs --method simulate")
    if policy and (protocol or "optimal").lower() not in ("fb-ftt", "optimal"):
        raise InputError("--policy takes the place of --protocol, so do not give both")
    answer = point_answer(
        assignments or [],
        protocol,
        method,
        given(**sampling, rare="true" if rare else None),
        link_file=link,
        table=policy,
        timing=timing,
        deadline=deadline,
    )
    show(answer, as_json)


@app.command()
def policy(
    out: Annotated[Path, typer.Option(metavar="FILE.csv", help="The table; FILE.png shows it.")],
    assignments: Assignments = None,
    link: LinkFile = None,
    size: Annotated[str, number("The most cells, from 1 to 4096.")] = "128",
    force: Annotated[bool, typer.Option("--force", help="Replace files that exist.")] = False,
    as_json: Json = False,
) -> None:
    """Write the optimal policy as a small table, and compute that table's error."""
    from wpcn.cli.output import show
    from wpcn.cli.policy import policy_answer

    show(policy_answer(assignments or [], out, size, force, link), as_json)


@app.command()
def optimize(
    assignments: Assignments = None,
    link: LinkFile = None,
    delay: Annotated[str | None, number("Also choose n and v, within this delay.")] = None,
    choose: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAMES",
            help="Also choose these, with commas between: transmit_power, fade_margin, pilots, "
            "attempts, retry_boost.",
            show_default=False,
        ),
    ] = None,
    min_n: Annotated[str, number("The least n to consider.")] = "1",
    protocol: ProtocolName = None,
    as_json: Json = False,
    margin: Margin = "0dB",
    horizon: Horizon = None,
    initial_charge: InitialCharge = None,
) -> None:
    """Find the target error, margin or power, and with --delay n and v, with the least error."""
    from wpcn.cli.answers import optimize_answer
    from wpcn.cli.output import show

    start_up = given(horizon=horizon, initial_charge=initial_charge)
    answer = optimize_answer(
        assignments or [],
        protocol,
        delay,
        min_n,
        margin,
        link_file=link,
        choose=choose or (),
        **start_up,
    )
    show(answer, as_json)


@app.command()
def size(
    parameter: Annotated[
        str,
        typer.Argument(
            help="period, distance, capacitance, battery, charger_power, transmit_power, "
            "peak_power or v."
        ),
    ],
    assignments: Assignments = None,
    link: LinkFile = None,
    error: Annotated[str | None, number("The share of the messages that may be lost.")] = None,
    deadline: Annotated[
        str | None, number("In place of --error: the age that the newest reading may have.")
    ] = None,
    miss: Annotated[str | None, number("The share of the time in which it may be older.")] = None,
    protocol: ProtocolName = None,
    as_json: Json = False,
    margin: Margin = "0dB",
    horizon: Horizon = None,
    initial_charge: InitialCharge = None,
) -> None:
    """Find the least period, store or power, or the greatest distance, that meets a goal."""
    from wpcn.cli.answers import size_answer
    from wpcn.cli.output import show

    start_up = given(horizon=horizon, initial_charge=initial_charge)
    answer = size_answer(
        assignments or [],
        protocol,
        parameter,
        error,
        margin,
        link_file=link,
        deadline=deadline,
        miss=miss,
        **start_up,
    )
    if as_json or answer["feasible"]:
        show(answer, as_json)
    else:
        for line in filter(None, [answer.get("summary"), *answer.get("read", ())]):
            print(line, flush=True)
    if not answer["feasible"]:
        raise WpcnError(answer["message"])


app.command()(replay)
app.command()(explore)


@app.command()
def parameters(
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[WORD]...", help="Names, parts of names, or topics.", show_default=False
        ),
    ] = None,
    common: Annotated[bool, typer.Option("--common", help="List only the common ones.")] = False,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print the manual's page.")] = False,
) -> None:
    """List the link's parameters, with their meanings, units, defaults and ranges."""
    from wpcn.cli.parameters import as_markdown, as_text, selected

    print((as_markdown if markdown else as_text)(selected(words or [], common)))


@app.command(context_settings={"ignore_unknown_options": True})
def reproduce(
    arguments: Annotated[
        list[str] | None, typer.Argument(metavar="[DIR] [-- SNAKEMAKE_ARGS]", show_default=False)
    ] = None,
) -> None:
    """Build every figure in DIR, after writing a config.yaml there if it has none."""
    from wpcn.cli.reproduce import reproduce_in

    # The parser drops the `--`, which alone tells a folder from a first target.
    words, passed = arguments or [], 0
    if "--" in sys.argv:
        passed = len(sys.argv) - sys.argv.index("--") - 1
    own, rest = words[: len(words) - passed], words[len(words) - passed :]
    if len(own) > 1 or (own and own[0].startswith("-")):
        raise InputError("give one folder, and put Snakemake's arguments after `--`")
    reproduce_in(Path(*own), rest)


@app.command()
def compare(expected: Path, actual: Path) -> None:
    """Fail if two folders of tables differ beyond numerical error."""
    from wpcn.pipeline.compare import TOLERANCE, differences

    found = list(differences(expected, actual))
    if found:
        print(*found[:20], sep="\n")
        raise WpcnError(f"{len(found)} differences beyond a relative tolerance of {TOLERANCE:g}")
    print(f"The tables agree to a relative tolerance of {TOLERANCE:g}.")


def main() -> None:
    """Run a command. Bad input exits with 2 and any other failure with 1, in one line."""
    from wpcn.support.garbage import collect_seldom
    from wpcn.support.threads import limit_blas_threads

    limit_blas_threads()
    collect_seldom()
    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
    try:
        app(prog_name="wpcn")
    except WpcnError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
