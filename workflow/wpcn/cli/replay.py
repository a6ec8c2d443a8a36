"""`wpcn replay`: play a measured trace. The work is imported late, to keep `--help` quick."""

import json
import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wpcn.cli.options import Assignments, Json, LinkFile, ProtocolName, number
from wpcn.support.errors import InputError, ModelWarning

if TYPE_CHECKING:
    from wpcn.traces.result import Replay

_RESULTS = {
    "rounds": "whole rounds, with one message each",
    "delivered": "messages that arrive",
    "first_delivery": "from the cold start to the first arrival",
    "longest_gap": "from one arrival to the next",
    "final_silence": "from the last arrival to the end",
    "turn_offs": "times that the sensor turns off",
}
_OWN_TABLE = b"round,time,harvest,charge,"


def replay(
    trace: Annotated[
        Path,
        typer.Argument(
            metavar="TRACE", help="A table of time, and RF power, DC output or a voltage."
        ),
    ],
    assignments: Assignments = None,
    link: LinkFile = None,
    protocol: ProtocolName = None,
    seed: Annotated[str, number("The seed of the uplink's fades and errors.")] = "1",
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write a row for each round.")
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the voltage and the arrivals, as .png or .pdf."),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Let --out replace a file that is not a replay's.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Play a measured trace of harvested power through the sensor, from a cold start.

    If the file does not say what it holds, add trace_columns="time ms, output V".
    A voltage needs the resistance that it was measured across: trace_load=30kohm.
    """
    from wpcn.curves import CurveFile
    from wpcn.inputs.assignments import SETTABLE, parse_assignments
    from wpcn.inputs.link_file import read_link
    from wpcn.inputs.quantities import parse_quantity
    from wpcn.model.cautions import cautions
    from wpcn.model.parameter_types import by_name
    from wpcn.model.parameters import SEED
    from wpcn.traces import playing

    own = by_name(playing.COLUMNS, playing.LOAD)
    given = parse_assignments(assignments or [], SETTABLE | own)
    sensor, values = read_link(link, _without(assignments or [], set(own)))
    curves = [each.path for each in vars(sensor).values() if isinstance(each, CurveFile)]
    out, plot = (path and Path(os.path.expanduser(path)) for path in (out, plot))
    _check_outputs(out, plot, [trace, *curves, *([link] if link else [])], force)
    with warnings.catch_warnings(action="ignore", category=ModelWarning):
        options: dict[str, Any] = {name: given.get(name) for name in own}
        found = playing.replay(sensor, trace, protocol, int(parse_quantity(SEED, seed)), **options)
    doubts = [*cautions(sensor, values.get("speed")), *found.warnings]
    for doubt in doubts:
        warnings.warn(doubt, ModelWarning, stacklevel=1)
    _write(found, out, plot)
    _show(found, doubts, {"out": out, "plot": plot}, as_json)


def _without(words: list[str], keys: set[str]) -> list[str]:
    """Leave out these keys' words, and any unit that follows one as a word of its own."""
    kept, key = [], ""
    for word in words:
        key = word.partition("=")[0].strip() if "=" in word else key
        if key not in keys:
            kept.append(word)
    return kept


def _check_outputs(out: Path | None, plot: Path | None, inputs: list[Path], force: bool) -> None:
    """Refuse, before any work, a name that cannot be written or would lose a user's file."""
    for option, path, suffixes in (("--out", out, (".csv",)), ("--plot", plot, (".png", ".pdf"))):
        if path is None:
            continue
        read = (each for each in map(os.path.expanduser, inputs) if os.path.exists(each))
        if os.path.exists(path) and any(os.path.samefile(path, each) for each in read):
            raise InputError(f"{option} {path} is an input of this replay; choose another name")
        if os.path.exists(path) and not os.path.isfile(path):
            raise InputError(f"{option} {path} is a folder or a device; choose another name")
        if (path.suffix.lower() if path is out else path.suffix) not in suffixes:
            raise InputError(f"{option} must name a {' or '.join(suffixes)} file, not {path}")
        folder = next(each for each in path.absolute().parents if os.path.exists(each))
        if not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise InputError(f"{option} {path}: cannot write in {folder}; choose another place")
    if out and os.path.exists(out) and not (force or _is_own_table(out)):
        raise InputError(
            f"{out} exists, and no replay wrote it; choose another name, or add --force to "
            "replace it"
        )


def _is_own_table(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(len(_OWN_TABLE)) in (_OWN_TABLE, b"")
    except OSError:
        return False


def _write(found: "Replay", out: Path | None, plot: Path | None) -> None:
    from wpcn.traces.progress import shown_progress
    from wpcn.traces.result import write_rounds

    if plot:
        from wpcn.plots.replay import save_replay

        save_replay(plot, found.link, found.history)
    if out:
        with shown_progress(True) as report:
            write_rounds(found, out, report)


def _show(found: "Replay", doubts: list[str], files: dict[str, Path | None], as_json: bool) -> None:
    from wpcn.traces.wording import duration, opening

    results: dict[str, Any] = {name: getattr(found, name) for name in _RESULTS}
    read = [found.read, *found.link.what_was_read()]
    written = {name: str(path) for name, path in files.items() if path}
    if as_json:
        run = {"period": found.link.round_time, "protocol": found.protocol, "seed": found.seed}
        words = {"summary": opening(found), "read": read, "warnings": doubts}
        print(json.dumps(results | run | words | written, allow_nan=False))
        return
    shown = {
        name: "none" if value is None else f"{value:,}" if type(value) is int else duration(value)
        for name, value in results.items()
    }
    width = max(map(len, shown.values()))
    lack = "only one message arrives" if found.delivered else "no message arrives"
    print(opening(found), end="\n\n")
    for name, meaning in _RESULTS.items():
        print(f"{name:<16}{shown[name]:<{width}}  {lack if results[name] is None else meaning}")
    print("", *read, sep="\n")
    print(f"One run of {found.protocol.upper()}, with seed {found.seed}.")
    if written:
        print(f"Wrote {' and '.join(written.values())}.")
