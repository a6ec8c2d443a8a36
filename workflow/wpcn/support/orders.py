"""How a worker process takes orders: a line of JSON in, and on standard error a status out."""

import json
import sys
from collections.abc import Callable
from typing import Any

END = "\0exit status "
"""What a worker says after each order, before a number."""


def serve(carry_out: Callable[[Any], int]) -> None:
    """Carry out each order, until the input closes."""
    for line in sys.stdin:
        print(f"{END}{carry_out(json.loads(line))}", file=sys.stderr, flush=True)
