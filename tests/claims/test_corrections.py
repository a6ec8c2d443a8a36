import shlex
import subprocess
import sys

import pytest

from wpcn.claims.corrections import COMMANDS, corrections

from support import ROOT, rows_of, wpcn

ROWS = rows_of(ROOT / "results/claims.csv")
SHORT = {row["id"]: row for row in ROWS if row["verdict"] in ("partly", "fails")}


def test_each_claim_that_falls_short_is_in_one_correction_and_slips_come_last():
    ranked = corrections(ROWS)
    assert [name for each in ranked for name in each.ids] == list(COMMANDS)
    assert COMMANDS.keys() == SHORT.keys()
    assert [each.is_slip for each in ranked] == sorted(each.is_slip for each in ranked)
    assert ranked == corrections(reversed(ROWS))
    for each in ranked:
        assert each.we_find[1:-1] == SHORT[each.ids[0]]["our_value"][1:]
        assert each.condition == SHORT[each.ids[0]]["condition"]


def test_a_table_of_the_first_release_has_corrections():
    rows = rows_of(ROOT / "tests/data/v1/claims.csv")
    found = {name for each in corrections(rows) for name in each.ids}
    assert found == {row["id"] for row in rows if row["verdict"] in ("partly", "fails")} != set()


@pytest.mark.slow
@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_runs(name):
    """The manual's tests hold the output of each to the numbers in docs/differences.md."""
    program, *words = shlex.split(COMMANDS[name])
    if program == "wpcn":
        done = wpcn(*words, cwd=ROOT)
        assert "error" in done.stdout
    else:
        done = subprocess.run(
            [sys.executable, *words], cwd=ROOT, capture_output=True, text=True, check=False
        )
        assert SHORT[name]["our_value"] in done.stdout
    assert done.returncode == 0, done.stderr
