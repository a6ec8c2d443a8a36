"""Imports point one way, and the environments name the same packages."""

import ast
import re
import tomllib
from graphlib import CycleError, TopologicalSorter
from importlib import import_module
from importlib.util import resolve_name

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from ruamel.yaml import YAML

from wpcn.aliases import MOVED
from wpcn.support.fingerprint import PACKAGE

from support import ROOT

EVALUATORS = {"closed_forms", "exact", "simulation", "timing_answers", "design", "policies"}
STUDIES = {"curves", "model", "kinds", "inputs", "pipeline"}
BELOW = {
    "support": set(),
    "examples": set(),
    "curves": set(),
    "model": {"curves"},
    "closed_forms": {"model"},
    "exact": {"model", "closed_forms"},
    "simulation": {"model"},
    "timing_answers": {"model", "exact", "simulation"},
    "design": {"model", "closed_forms", "exact", "timing_answers"},
    "policies": {"model", "exact", "simulation"},
    "explain": {"model", "exact", "simulation", "timing_answers", "design"},
    "kinds": {"curves", "model", *EVALUATORS},
    "inputs": {"curves", "examples", "model", "kinds"},
    "traces": {"curves", "model", "simulation", "policies", "inputs"},
    "pipeline": {"curves", "model", "kinds", "inputs", *EVALUATORS},
    "plots": {"model", "kinds", "inputs", "pipeline"},
    "claims": STUDIES | EVALUATORS,
    "report": STUDIES | {"claims"},
    "conductor": STUDIES | {"plots", "claims", "report"},
    "explore": STUDIES | {"examples", "design", "explain"},
    "cli": STUDIES | EVALUATORS | {"explain", "traces", "plots", "conductor", "explore"},
}
"""What each package may import, beside itself and `support`. Each stands on earlier ones."""
FACADE = {"__init__", "__main__", "aliases"}
"""These offer the packages to users. That imports everything, so only `USERS` may use them."""
USERS = {"cli", "explore"}
LIBRARIES = {
    "numba": {"support", "exact", "simulation"},
    "matplotlib": {"plots"},
    "pandas": {"pipeline", "plots", "claims", "explore"},
    "snakemake": {"conductor", "cli"},
    "shiny": {"explore"},
    "starlette": {"explore"},
    "uvicorn": {"explore"},
}
"""The packages that may import each heavy library."""
ABOVE_THE_LINK = {"paths", "system", "cautions", "chain", "policy_table", "protocols", "sustain"}
"""The modules of `model` that may import `Link`."""
MEMBERS = {path.relative_to(PACKAGE).parts[0].removesuffix(".py") for path in PACKAGE.rglob("*.py")}


def imports(source, package):
    """Yield each module that a source names: at any depth, relative or not, or in a string."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{each.name}" for each in node.names)
        elif isinstance(node, ast.Call) and re.search(
            "import_module|__import__|resolve_name", ast.unparse(node.func)
        ):
            if node.args and isinstance(node.args[0], ast.Constant):
                yield resolve_name(node.args[0].value, package).replace(":", ".")
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            named = re.fullmatch(r"wpcn\.(\w*)[\w.:]*", node.value)
            if named and named[1] in {"", *MEMBERS}:
                yield node.value.replace(":", ".")


def breaches(source, package, layer):
    def allowed(name):
        top, member, *_ = [*name.split("."), ""]
        if top != "wpcn":
            return layer in LIBRARIES.get(top, {layer})
        by_old_name = any(f"{name}.".startswith(f"{old}.") for old in MOVED)
        as_a_user = layer in USERS and member not in BELOW
        return not by_old_name and (as_a_user or member in {layer, "support", *BELOW[layer]})

    return sorted({name for name in imports(source, package) if not allowed(name)})


def test_every_package_has_a_layer_and_the_layers_have_no_cycle():
    assert set(BELOW) == MEMBERS - FACADE
    for index, below in enumerate(BELOW.values()):
        assert below <= set(list(BELOW)[:index])


@pytest.mark.parametrize("layer", BELOW)
def test_a_layer_imports_only_those_below_it(layer):
    for path in [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]:
        package = ".".join(path.parent.relative_to(PACKAGE.parent).parts)
        assert not breaches(path.read_text("utf-8"), package, layer), path


@pytest.mark.parametrize(
    "source",
    [
        "def f():\n    import wpcn.claims.table",
        "from wpcn import plots",
        "from wpcn import Link",
        "from ..report import page",
        "from wpcn.pipeline import project",
        "import_module('..claims', __package__)",
        "import_module(f'wpcn.{name}')",
        "command = ['python', '-m', 'wpcn.plots']",
        "__import__('matplotlib')",
    ],
)
def test_an_upward_import_is_found_however_it_is_written(source):
    assert breaches(source, "wpcn.pipeline", "pipeline")


def import_graph(sources):
    """Map each module to those that it loads, with the packages that are entered on the way."""
    graph = {}
    for module, (source, package) in sources.items():
        graph[module] = set()
        for name in imports(source, package):
            path = [each for each in sources if f"{name}.".startswith(f"{each}.")]
            entered = [each for each in path if not f"{module}.".startswith(f"{each}.")]
            graph[module].update(entered, sorted(path, key=len)[-1:])
    return graph


def model_graph():
    sources = {}
    for path in PACKAGE.glob("model/**/*.py"):
        package = ".".join(path.parent.relative_to(PACKAGE.parent).parts)
        module = f"{package}.{path.stem}".removesuffix(".__init__")
        sources[module] = path.read_text("utf-8"), package
    return import_graph(sources)


def test_the_model_has_no_import_cycle():
    order = list(TopologicalSorter(model_graph()).static_order())
    assert order.index("wpcn.model.fading") < order.index("wpcn.model.link")


def test_a_cycle_through_a_package_or_for_types_alone_is_found():
    sources = {
        "a": ("if TYPE_CHECKING:\n    from b.c import C", ""),
        "b": ("import a", "b"),
        "b.c": ("", "b"),
    }
    with pytest.raises(CycleError):
        TopologicalSorter(import_graph(sources)).prepare()


def test_the_parts_of_the_model_do_not_import_the_link():
    users = {module for module, needs in model_graph().items() if "wpcn.model.link" in needs}
    assert "wpcn.model.chain" in users
    assert users <= {f"wpcn.model.{name}" for name in ABOVE_THE_LINK}


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_a_moved_module_is_the_same_object_under_its_released_name(old, new):
    parent, _, name = old.rpartition(".")
    assert import_module(old) is getattr(import_module(parent), name) is import_module(new)
    assert import_module(old).__spec__.name == new


def test_the_pins_satisfy_the_package_and_conda_has_none_of_its_own():
    text = "".join(path.read_text() for path in (ROOT / "envs").glob("requirements*.txt"))
    pins = dict(re.findall(r"(?m)^([\w.-]+)==(\S+)", text))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for group in (project["dependencies"], *project["optional-dependencies"].values()):
        for wanted in map(Requirement, group):
            assert pins[canonicalize_name(wanted.name)] in wanted.specifier
    conda = YAML(typ="safe").load(ROOT / "envs/environment.yaml")["dependencies"]
    assert conda[1:] == ["pip", {"pip": ["--requirement requirements.txt", "--editable .."]}]
