"""The kernel as compiled for other processors."""

import json
import platform

import numpy as np
import pytest

from wpcn import Link
from wpcn.model.protocols import PROTOCOLS, Chain
from wpcn.simulation.kernel import BLOCK, OUTAGES, ROWS, advance
from wpcn.simulation.sampler import gain_table

from support import python

SCRIPT = """
import json, re
import wpcn, wpcn.support.kernel_cache
wpcn.support.kernel_cache.cache_folder = lambda: None  # cached code cannot be inspected
from wpcn.simulation.kernel import play
link = wpcn.Link(m=2.7, battery=1e-6)
runs = [repr(wpcn.simulate(link, name, rounds=100_001)) for name in ("htt", "fb-ftt", "fb-ftut")]
assembly = "".join(play.dispatcher.inspect_asm().values())
print(json.dumps([runs, sorted(set(re.findall(r"(divpd|paddq|mulps)\\s.*%([xyz]mm)", assembly)))]))
"""


def compiled(**env):
    done = python("-c", SCRIPT, env=env)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 assembly")
def test_it_is_vectorised_and_gives_the_same_bits_without_avx():
    native, plain = compiled(), compiled(NUMBA_CPU_NAME="x86-64", NUMBA_CPU_FEATURES="")
    assert plain[0] == native[0]
    # The generator, the cubic and the battery's division all use packed instructions.
    assert {name for name, _ in native[1]} == {"paddq", "mulps", "divpd"}
    assert {width for _, width in plain[1]} == {"xmm"}


def test_advance_plays_the_papers_device():
    chain = Chain.of(Link(battery=1e-7), PROTOCOLS["fb-ftt"])
    state, gains = np.zeros(ROWS * BLOCK), gain_table(chain.fading).view(np.complex128)
    streams = np.random.SeedSequence(1).generate_state(2 * BLOCK, np.uint64)
    model = gains, gains, (chain.sensitivity, chain.capacity, chain.cost), 1.0, False
    advance(state, streams, 50_000, 1, -1.0, np.empty((0, BLOCK)), *model)
    assert state.reshape(ROWS, BLOCK)[OUTAGES].mean() / 50_000 == pytest.approx(0.08885, rel=0.02)
