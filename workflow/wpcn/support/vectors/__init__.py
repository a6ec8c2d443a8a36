"""Short vectors of floats, which a kernel computes with as with numbers.

`plain` defines the operations, and `registers` makes them fast. If this numba cannot compile
`registers`, or WPCN_PLAIN_LOOPS=1 is set, the plain loops serve instead. Each element is rounded
as a single number would be, so both give the same bits on any processor. Indices are not checked.
"""

import os
from typing import Any

from wpcn.support.vectors import plain
from wpcn.support.vectors.plain import LONG as LONG
from wpcn.support.vectors.plain import SHORT as SHORT
from wpcn.support.vectors.plain import SINGLES as SINGLES
from wpcn.support.vectors.plain import aligned as aligned
from wpcn.support.vectors.probe import working_registers

_chosen: Any = plain if os.getenv("WPCN_PLAIN_LOOPS") == "1" else working_registers() or plain

on_stack, store = _chosen.on_stack, _chosen.store
load_short, load_long = _chosen.load_short, _chosen.load_long
load_singles, load_columns = _chosen.load_singles, _chosen.load_columns
at_least, at_most = _chosen.at_least, _chosen.at_most
