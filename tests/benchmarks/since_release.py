"""The paper's link against release 0.1.0, each version in processes of its own."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import ROOT, paper_points, record

from wpcn.kinds import link_of

RELEASE = "89dbced"
TARGETS = {"solver": 1.5, "simulator": 1.0}
"""The least speed, over the release's."""


def unpack_release(folder, *paths):
    archive = subprocess.run(
        ["git", "archive", RELEASE, *paths], cwd=ROOT, capture_output=True, check=False
    )
    if archive.returncode:
        sys.exit(f"this group needs commit {RELEASE} in the history; try a full clone")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)


def timings_of(tree, points):
    script = Path(__file__).with_name("time_version.py")
    environment = os.environ | {"PYTHONPATH": str(tree / "workflow")}
    output = subprocess.check_output(
        [sys.executable, script], input=json.dumps(points), env=environment, text=True
    )
    package, timings = json.loads(output)
    assert Path(package).resolve().is_relative_to(tree.resolve()), package
    return timings


def release(turns=3, every=4):
    points = [
        (link_of(point.settings).as_dict(), point.protocol or "fb-ftt")
        for point in paper_points()[1][::every]
    ]
    with tempfile.TemporaryDirectory() as folder:
        unpack_release(folder, "workflow")
        # In turns, so that a busy spell of the machine hits both.
        runs = [[timings_of(tree, points) for tree in (ROOT, Path(folder))] for _ in range(turns)]
    for what in runs[0][0]:
        ours, theirs = (min(run[side][what] for run in runs) for side in (0, 1))
        detail = f"{1e3 * ours:.3g} ms against {1e3 * theirs:.3g} ms"
        target = TARGETS[what.partition(",")[0]]
        record(f"Speed over the release's: {what}", theirs / ours, detail, target)
