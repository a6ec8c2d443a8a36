"""The memory and the time of a long replay, and how soon one past the limits is refused."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from measure import missed, record, seconds
from whole_runs import peak_megabytes

from wpcn.examples import SENSOR

ROWS = 10_000_000


def write_trace(path):
    """Write made-up RF power every 100 ms, for 11.6 days."""
    random = np.random.default_rng(1)
    with path.open("w") as file:
        file.write("timestamp,dbm\n")
        for rows in np.split(np.arange(ROWS), 100):
            dbm = -8 + 9 * np.sin(rows / 137_510) + random.normal(0, 3, len(rows))
            times = 1_700_000_000_000 + 100 * rows
            file.writelines(map("{},{:.3f}\n".format, times.tolist(), dbm.tolist()))


def replay():
    with tempfile.TemporaryDirectory() as temporary:
        write_trace(trace := Path(temporary, "trace.csv"))
        command = [sys.executable, "-m", "wpcn", "replay", trace, "--link", SENSOR]
        whole = [*command, "period=0.1", "--out", "rounds.csv", "--plot", "rounds.png"]
        peak = peak_megabytes(whole, temporary)
        what = "Replay of 1e7 rows in 1e7 rounds"
        record(f"{what}: memory", peak, "with --out and --plot", most=1000, unit=" MB")
        done = []
        options = {"capture_output": True, "text": True}
        taken = seconds(lambda: done.append(subprocess.run([*command, "period=0.1"], **options)))
        done[0].check_returncode()
        lines = done[0].stderr.splitlines()
        record(f"{what}: time", taken, "with neither", unit=" s")
        record(f"{what}: lines of progress", len(lines), "; ".join(lines[:2]), 1, unit="")
        taken = seconds(lambda: done.append(subprocess.run([*command, "period=0.02"], **options)))
        assert "over the limit" in done[1].stderr
        record("Replay past the limit of rounds: time to refuse", taken, "", unit=" s")


if __name__ == "__main__":
    replay()
    sys.exit(f"Missed: {'; '.join(missed)}" if missed else 0)
