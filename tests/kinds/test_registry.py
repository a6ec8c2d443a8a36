import pkgutil
import re

import pytest

from wpcn.kinds import KINDS, PAPER_FIGURES
from wpcn.support.fingerprint import PACKAGE

from support import copy_project, python

NEW_KIND = """
from wpcn.kinds.kind import Kind, closed_form
from wpcn.model.parameters import Parameter

KIND = Kind(
    "airtime",
    ("n", "repeats"),
    vectorised=True,
    compute=closed_form(lambda n, repeats: {"airtime": n * repeats}),
    drawing="airtime:draw",
    defines=(Parameter("repeats", "Repeats", low=1, whole=True),),
)
"""
USE = """
import sys
from pathlib import Path
from wpcn.inputs.config import load_config
from wpcn.pipeline.plan import expand

entry = {"kind": "airtime", "x": {"repeats": [1, 3]}}
study = load_config([], {"studies": {"s": entry}}).drawn["s"]
assert not {"numba", "matplotlib", "pandas"} & sys.modules.keys()
from wpcn.pipeline.compute import compute
print([int(row["airtime"]) for entry in expand(study) for row in compute(entry.point)])
"""


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_a_kind_is_complete(kind):
    drawings = [name for name in (kind.drawing, kind.map_drawing) if name]
    assert kind.compute and kind.variables and drawings
    assert all(callable(pkgutil.resolve_name(f"wpcn.plots.{name}")) for name in drawings)


def test_the_papers_figures_are_of_the_kinds_that_the_registry_says(shipped):
    assert {name: study.kind for name, study in shipped.figures.items()} == PAPER_FIGURES


def test_nothing_outside_the_registry_tests_for_a_kinds_name():
    tested = rf"""(kind(\.name)? (==|!=|in|not in) [(\[{{]?|KINDS\[)["']({"|".join(KINDS)})["']"""
    assert not [
        path for path in PACKAGE.rglob("*.py") if re.search(tested, path.read_text("utf-8"))
    ]


@pytest.mark.slow
def test_one_new_file_is_a_kind_and_reading_a_config_loads_nothing_heavy(tmp_path):
    source = copy_project(tmp_path)
    (source / "workflow/wpcn/kinds/airtime.py").write_text(NEW_KIND)
    done = python("-c", USE, source=source)
    assert done.stdout == "[200, 600]\n", done.stderr
