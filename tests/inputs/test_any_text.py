"""No text gives a traceback: each is accepted, or refused in one line. The draws are seeded."""

import contextlib
import os
import random

import pytest

from wpcn import parse_link
from wpcn.cli.answers import optimize_answer, point_answer, size_answer
from wpcn.cli.output import show
from wpcn.design.sizable import SIZED
from wpcn.kinds import VARIABLES
from wpcn.model.parameters import LINK_KEYS
from wpcn.support.errors import WpcnError

pytestmark = pytest.mark.filterwarnings("ignore")

DRAWS = int(os.environ.get("WPCN_DRAWS", 200))
NUMBERS = "0|1|2|3|0.5|-1|-90|100|1e9|1e-9|1e-30|1e30|1e-320|1e308|999|inf|-inf|nan|1_0|٣|1,5|"
UNITS = "dB|dBm|dBW|dBm/Hz|W|mW*h|ft|degC|bytes|%|1/W|m^9|Np|linear|km/h|GHz|pi|per|nan|e|µJ"
SCRAPS = [*"{}[]:,-*&!|>#'\"%@?=/^ \t\n\0\x85\u2028İ²", "<<: ", "*a", "&a ", "---\n", "null"]
SCRAPS += ['"\\ud800"', '"\\UFFFFFFFF"', '"a\\nb"', '"\\0"', "%YAML 1.9\n---\n", "!!binary "]
CONFIGS = [
    "link: {KEY: VALUE, KEY: VALUE}",
    "include: SCRAP",
    "SCRAP\nsimulation: {rounds: VALUE}",
    "studies:\n  s:\n    x: {KEY: {from: VALUE, to: VALUE, step: VALUE}}",
    "studies:\n  s:\n    x: {noise_power: {from: NUMBER dBm, to: NUMBER dBW, step: NUMBER dB}}",
    "studies:\n  s:\n    x: {KEY: {from: VALUE, to: VALUE, points: 3, scale: log}}",
    "scans:\n  s: {x: {n: 100}, fixed: {KEY: VALUE}, curves: {KEY: [VALUE]}, title: SCRAP}",
    "scans:\n  s: {kind: curvature, x: {target_error: 0.1}, fixed: {KEY: VALUE}}",
    "scans:\n  s: {x: {m: 2}, parts: {SCRAP: SCRAP}, kind: SCRAP, markers: VALUE}",
]


@contextlib.contextmanager
def answered(text):
    try:
        yield
    except WpcnError as error:
        assert len(str(error).splitlines()) == 1, text
        str(error).encode()
    except Exception as error:
        error.add_note(f"from {text!r}")
        raise


def marred(draw, text):
    at = draw.randrange(len(text) + 1)
    return text if draw.random() < 0.8 else text[:at] + draw.choice(SCRAPS) + text[at + 1 :]


def value(draw):
    unit = draw.choice(UNITS.split("|")) if draw.random() < 0.3 else ""
    return marred(draw, f"{draw.choice(NUMBERS.split('|'))} {unit}".strip())


def test_the_command_lines_words():
    draw = random.Random(1)
    for _ in range(DRAWS):
        keys = draw.choice([draw.sample(list(LINK_KEYS), 1)] * 9 + [["speed", "carrier"]])
        words = " ".join(f"{key}={value(draw)}" for key in keys).split(" ")
        protocol, option = marred(draw, "htt"), value(draw)
        command, *arguments = draw.choice(
            [
                (point_answer, "exact", {}),
                (point_answer, "exact", {"horizon": "2", "initial_charge": option}),
                (optimize_answer, draw.choice(["9", option]), "1"),
                (size_answer, draw.choice(SIZED), draw.choice(["0.1", option])),
            ]
        )
        with answered((command.__name__, words, protocol, arguments)):
            answer = command(words, protocol, *arguments)
            show(answer, as_json=not answer.get("feasible", True))


@pytest.mark.parametrize(
    "call",
    [
        lambda: size_answer(["path_loss_exponent=1e-30"], "htt", "distance", "0.1"),
        lambda: point_answer(["sensitivity=1e308"], "ftt", "exact", {"horizon": "2"}),
        lambda: point_answer([], "ftt", "exact", {"horizon": "2", "initial_charge": "1e308"}),
    ],
)
def test_values_that_would_overflow_are_refused(call):
    with pytest.raises(WpcnError, match=r"beyond floating point|at most 1e\+60"):
        call()


def test_parse_link():
    draw = random.Random(2)
    for _ in range(5 * DRAWS):
        values = {marred(draw, key): value(draw) for key in draw.sample(list(LINK_KEYS), 2)}
        with answered(values):
            parse_link(**values)


def test_config_text(load):
    draw = random.Random(3)
    fillers = {
        "KEY": lambda: draw.choice(list(VARIABLES)),
        "VALUE": lambda: value(draw),
        "NUMBER": lambda: draw.choice(NUMBERS.split("|")),
        "SCRAP": lambda: draw.choice(SCRAPS),
    }
    for _ in range(3 * DRAWS):
        text = draw.choice(CONFIGS)
        for slot, fill in fillers.items():
            while slot in text:
                text = text.replace(slot, fill(), 1)
        with answered(text := marred(draw, text)):
            load(text)
