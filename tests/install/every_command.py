"""Run each command of the installed `wpcn` once in this folder, and the calls of a notebook."""

import re
import shlex
import subprocess
import urllib.request
from importlib.util import find_spec

import wpcn
from wpcn.examples import SENSOR

LINK = f"--link {shlex.quote(str(SENSOR))}"
TRACE = shlex.quote(str(SENSOR.with_name("trace.csv")))
COMMANDS = {
    "point battery=1uJ": r"error +0\.0092832",
    "point --horizon 100 battery=1uJ --protocol fb-ftut --json": r'"error"',
    "point --method simulate --rounds 1e6 code=converse": r"95 % interval",
    "point m=8 battery=1uJ --method simulate --rare --precision 0.5": r"outage",
    "optimize --delay 1000 battery=1e-3": r"299",
    "size charger_power --error 1e-6": r"3\.12",
    "policy battery=1e-7 --size 8 --out policy.csv": r"0\.0538",
    f"point --deadline 10s {LINK}": r"first_delivery +202\.",
    f"size period --error 1e-3 {LINK}": r"can report every 0\.56 s",
    f"replay {TRACE} {LINK} --plot replay.png": r"rounds +1,200",
    "parameters battery": r"unit: J",
    "reproduce run -- fig3": r"config\.yaml",
    "compare run/results run/results": r"",
}


def explore():
    """Without the extra it says what to install, and after that it serves its page."""
    command = ["wpcn", "explore", "--no-browser"]
    if find_spec("shiny") is None:
        done = subprocess.run(command, capture_output=True, text=True)
        advice = re.fullmatch(r"error: .*the extra `explore`; install it with: (.*)\n", done.stderr)
        assert done.returncode == 1 and advice, done.stderr
        subprocess.run(advice[1], shell=True, check=True)
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://\S+", server.stdout.readline())[0]
            opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            for path, expected in (("?link=sensor", b"4.7 mF"), ("static/explore.js", b"Shiny")):
                with opener.open(address + path, timeout=120) as response:
                    assert expected in response.read(), path
        finally:
            server.terminate()


if __name__ == "__main__":
    listed = subprocess.check_output(["wpcn", "--help"], text=True)
    names = set(re.findall(r"(?m)^\W (\w+)  ", listed))
    assert names and names == {command.split()[0] for command in [*COMMANDS, "explore"]}, names
    for command, expected in COMMANDS.items():
        done = subprocess.run(["wpcn", *shlex.split(command)], capture_output=True, text=True)
        printed = done.stdout + done.stderr
        assert done.returncode == 0 and re.search(expected, printed), f"{command}\n{printed}"
        assert "Warning:" not in printed, f"{command}\n{printed}"

    table = wpcn.sweep(wpcn.Link(), ["fb-ftt", "htt"], battery=["100 nJ", "1 uJ"])
    assert table["error"].between(0, 1).all()
    wpcn.plot(table).savefig("sweep.png")
    explore()  # last, as it installs libraries that the others must not need
