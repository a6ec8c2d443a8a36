"""All that `wpcn` exports, and all that docs/equations.md names, documents its arguments."""

import ast
import dataclasses
import inspect
import itertools
import pkgutil
import re
import textwrap

import pytest

import wpcn

from support import ROOT


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("wpcn.")


def public_callables():
    """Return the functions, classes and exported classes' methods, by their names in `wpcn`."""
    equations = (ROOT / "docs/equations.md").read_text("utf-8")
    names = {*wpcn.__all__, *re.findall(r"`(\w+(?:\.\w+)+)`", equations)}
    for owner in wpcn.__all__:
        if inspect.isclass(exported := getattr(wpcn, owner)):
            methods = inspect.getmembers(exported, inspect.isroutine)
            names |= {f"{owner}.{name}" for name, _ in methods if not name.startswith("_")}
    found = {name: pkgutil.resolve_name(f"wpcn.{name}") for name in sorted(names)}
    return {
        name: each
        for name, each in found.items()
        if (inspect.isclass(each) or inspect.isroutine(each)) and is_ours(each)
    }


def fields_with_docstrings(owner):
    """Return the fields that a string follows in the class's body."""
    body = ast.parse(textwrap.dedent(inspect.getsource(owner))).body[0].body
    return {
        field.target.id
        for field, after in itertools.pairwise(body)
        if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr)
    }


def undocumented(thing):
    """Return the arguments that are neither in backticks nor the subject of a `name:` entry."""
    text, documented = inspect.getdoc(thing) or "", {"self", "cls"}
    if inspect.isclass(thing):
        owners = [each for each in thing.__mro__ if each is thing or is_ours(each)]
        text = "\n".join(each.__doc__ or "" for each in owners)
        documented = documented.union(*map(fields_with_docstrings, owners))
        if not inspect.isfunction(thing.__init__):  # an exception that takes only a message
            return []
        text += "\n" + (thing.__init__.__doc__ or "")
    return [
        name
        for name in inspect.signature(thing).parameters
        if name not in documented
        and not re.search(rf"`\**{name}[`=]|^\s*\**{name}( \(.*\))?:", text, re.MULTILINE)
    ]


PUBLIC = public_callables()


@pytest.mark.parametrize("name", PUBLIC)
def test_every_argument_is_documented(name):
    assert inspect.getdoc(PUBLIC[name])
    assert undocumented(PUBLIC[name]) == []


def test_exports_methods_and_equations_are_all_checked():
    assert {"evaluate", "Link", "Link.replace", "closed_forms.ramp"} <= set(PUBLIC)


def test_an_omission_is_found():
    def function(gain, power, n):
        """Return a value at `gain`, for a power and a blocklength.

        Args:
            n: The blocklength, in channel uses.
        """

    @dataclasses.dataclass
    class Result:
        """An error and an outage."""

        error: float
        """A probability."""
        outage: float

    assert undocumented(function) == ["power"]
    assert undocumented(Result) == ["outage"]
