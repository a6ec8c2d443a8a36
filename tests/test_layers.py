"""Imports point one way, and the environments name the same packages."""

import re
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from ruamel.yaml import YAML

from wpcn.support.fingerprint import PACKAGE

from support import ROOT

FILES_AND_PLOTS = "pipeline|plots|inputs|cli|snakemake|matplotlib|pandas"


@pytest.mark.parametrize(
    ("layer", "forbidden"),
    [
        ("model", f"exact|simulation|design|closed_forms|numba|{FILES_AND_PLOTS}"),
        ("exact", f"simulation|design|{FILES_AND_PLOTS}"),
        ("simulation", f"exact|closed_forms|design|{FILES_AND_PLOTS}"),
        ("design", FILES_AND_PLOTS),
        ("plots", "model|exact|simulation|design|closed_forms"),
    ],
)
def test_a_layer_does_not_import_those_above_it(layer, forbidden):
    source = "".join(path.read_text("utf-8") for path in (PACKAGE / layer).glob("*.py"))
    assert source
    assert not re.findall(
        rf"(?m)^\s*(?:from|import) (?:wpcn\.|wpcn import )?(?:{forbidden})\b", source
    )


def test_the_pins_satisfy_the_package_and_conda_has_none_of_its_own():
    text = "".join(path.read_text() for path in (ROOT / "envs").glob("requirements*.txt"))
    pins = dict(re.findall(r"(?m)^([\w.-]+)==(\S+)", text))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for group in (project["dependencies"], *project["optional-dependencies"].values()):
        for wanted in map(Requirement, group):
            assert pins[canonicalize_name(wanted.name)] in wanted.specifier
    conda = YAML(typ="safe").load(ROOT / "envs/environment.yaml")["dependencies"]
    assert conda[1:] == ["pip", {"pip": ["--requirement requirements.txt", "--editable .."]}]
