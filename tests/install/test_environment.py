"""envs/run, on a checkout whose only pin is a wheel made here."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from support import ROOT

PROJECT = '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n'
BACKEND = """import os, shutil
def build_editable(folder, *_, **__):
    return os.path.basename(shutil.copy("wheels/own-1-py3-none-any.whl", folder))
"""


def write_wheel(folder, name, needs=""):
    info = f"{name}-1.dist-info"
    with zipfile.ZipFile(folder / f"{name}-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr(f"{name}.py", "WHICH = 'pinned'")
        wheel.writestr(
            f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n{needs}"
        )
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr(f"{info}/RECORD", "")


@pytest.fixture
def root(tmp_path):
    root = tmp_path / "a checkout"
    (root / "envs").mkdir(parents=True)
    shutil.copy(ROOT / "envs/run", root / "envs")
    (root / "envs/requirements.txt").write_text("pinned==1\n")
    (root / "pyproject.toml").write_text(PROJECT)
    (root / "backend.py").write_text(BACKEND)
    (root / "wheels").mkdir()
    write_wheel(root / "wheels", "own")
    write_wheel(root / "wheels", "needed")
    write_wheel(root / "wheels", "pinned", "Requires-Dist: needed\n")
    return root


def run(root, *command, **variables):
    base = {"PATH": os.environ["PATH"], "HOME": str(root), "PYTHON": sys.executable}
    env = base | {"PIP_NO_INDEX": "1"} | {name: str(value) for name, value in variables.items()}
    return subprocess.run([root / "envs/run", *command], env=env, capture_output=True, text=True)


def python_without_venv(root, reports):
    """Stand in for an interpreter that says it is the file `reports`, and has no venv module."""
    path = root / "a python"
    path.write_text(f'#!/bin/sh\n[ "$2" = -c ] && echo "{reports}"\n')
    path.chmod(0o755)
    return path


@pytest.mark.slow
def test_the_callers_settings_choose_the_index_and_nothing_else(root):
    other = root / "module"
    (other / "pinned-1.dist-info").mkdir(parents=True)
    (other / "pinned-1.dist-info/METADATA").write_text("Name: pinned\nVersion: 1\n")
    (other / "pinned.py").write_text("WHICH = 'the module'")
    (root / ".config/pip").mkdir(parents=True)
    (root / ".config/pip/pip.conf").write_text(
        f"[global]\nquiet = 2\nfind-links = absent\ntarget = {other}\n"
        f"[install]\nuser = true\ndry-run = true\nfind-links =\n  {(root / 'wheels').as_uri()}\n"
    )
    paths = ("PYTHONPATH", "PYTHONHOME", "PYTHONUSERBASE", "PIP_TARGET", "PIP_PREFIX", "PIP_ROOT")
    hostile = dict.fromkeys(paths, other) | {"PIP_USER": 1, "PIP_NO_DEPS": 1}
    done = run(root, "python", "-c", "import own, needed, pinned; print(pinned.WHICH)", **hostile)
    assert done.stdout == "pinned\n", done.stderr
    assert run(root, "true").stderr == run(root, "true", PYTHON="").stderr == ""

    # Whether it is rebuilt shows in the stand-in's failure, without a second install.
    record = root / ".venv/wpcn-pins"
    whole, same = record.read_text(), os.path.realpath(sys._base_executable)
    assert run(root, "true", PYTHON=python_without_venv(root, same)).returncode == 0
    changed = run(root, "true", PYTHON=python_without_venv(root, "/bin/sh"))
    assert (changed.returncode, record.exists()) == (1, False)
    assert "install python3-venv" in changed.stderr
    record.write_text(whole)
    next(root.glob(".venv/lib/*/site-packages/needed.py")).unlink()
    assert "installing" in run(root, "true", PYTHON=python_without_venv(root, same)).stderr


@pytest.mark.parametrize("python", ["pyhton3", "true", "echo"])
@pytest.mark.slow
def test_a_mistyped_python_is_refused(root, python):
    done = run(root, "true", PYTHON=python)
    assert done.stderr == f"envs/run: PYTHON={python} is not a working Python 3.11 or newer\n"
    assert (done.returncode, (root / ".venv").exists()) == (1, False)
