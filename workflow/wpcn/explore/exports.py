"""A draft as a YAML file, and as a command that gives the same numbers."""

import os
import shlex
from collections.abc import Collection, Sequence

from wpcn.curves import CurveFile
from wpcn.explore.draft import UPLOADED, Draft, Reading
from wpcn.inputs.assignments import SETTABLE
from wpcn.inputs.link_file import link_yaml
from wpcn.kinds.variables import is_number


def _texts(draft: Draft, reading: Reading) -> dict[str, str]:
    """Return the values that hold, as typed. An uploaded curve is to be saved beside them."""
    texts = {}
    for name, value in reading.given.items():
        text = " ".join((draft.start.texts | draft.changes)[name].split())
        if isinstance(value, CurveFile):
            text = f"./{value.name}" if text == UPLOADED else os.path.abspath(value.path)
        texts[name] = text
    return texts


def yaml_of(draft: Draft, reading: Reading) -> str:
    """Return the file that `wpcn point --link` opens to this link."""
    is_uploaded = draft.changes.get("harvester") == UPLOADED
    notes = ["Keep the harvester's curve beside this file."] * is_uploaded
    notes += [f"Use it with --protocol {draft.protocol}."] * bool(draft.protocol)
    return "".join(f"# {note}\n" for note in notes) + link_yaml(_texts(draft, reading))


def command_of(
    draft: Draft, reading: Reading, words: Sequence[str], left_out: Collection[str] = ()
) -> str:
    """Return a command for a POSIX shell.

    It gives the start's file and the changes, or every value if those cannot say the same.

    Args:
        draft: The form's contents.
        reading: What they say.
        words: The command's name and its own options.
        left_out: The parameters that the command chooses itself.
    """
    texts, start = _texts(draft, reading), draft.start
    options = ["--protocol", draft.protocol] if draft.protocol else []
    emptied = [name for name, value in reading.typed.items() if value is None]
    if start.path and all(_can_be_unset(name) for name in emptied):
        options += ["--link", str(start.path)]
        texts = {name: texts.get(name, "none") for name in reading.typed}
    pairs = [f"{name}={shlex.quote(text)}" for name, text in texts.items() if name not in left_out]
    return " ".join([shlex.join(["wpcn", *words, *options]), *pairs])


def _can_be_unset(name: str) -> bool:
    return SETTABLE[name].default is None and is_number(SETTABLE[name])
