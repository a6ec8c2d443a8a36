"""A point: what one job computes, in canonical form."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from wpcn.curves import CurveFile
from wpcn.kinds import KINDS, Kind
from wpcn.kinds.variables import needs_simulation
from wpcn.model.protocols import ALL_PROTOCOLS
from wpcn.support.fingerprint import digest


def by_contents(file: CurveFile) -> dict[str, str]:
    """Stand for a file in JSON, wherever it is and whatever it is called."""
    return {"file": file.digest}


@dataclass(frozen=True)
class Point:
    """All that decides a result, apart from the code."""

    kind: str
    settings: dict[str, Any]
    protocol: str = ""
    sampling: dict[str, float] = field(default_factory=dict)
    """The rounds and seed of a simulation, and `rare` if it is set; empty otherwise."""
    axes: dict[str, list[float]] = field(default_factory=dict)
    """What a vectorised kind sweeps within the job."""

    def as_dict(self) -> dict[str, Any]:
        """Return the arguments that rebuild this point."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def key(self) -> str:
        """The point's name in the cache."""
        facts = [self.as_dict(), list(self.axes)]
        return digest(json.dumps(facts, sort_keys=True, default=by_contents))

    @property
    def is_solvable(self) -> bool:
        """Whether it is one link, and one that the exact method can evaluate."""
        return not (self.axes or needs_simulation(self.settings))

    @property
    def seconds(self) -> float:
        """A generous guess at the time to compute it, for sizing cluster jobs."""
        if self.sampling and not self.axes:
            # Each of a simulation's 64 lanes plays at least one whole horizon.
            each = 4e-8 if "rare" in self.sampling else 1e-8
            return 0.1 + each * max(self.sampling["rounds"], 64 * self.settings.get("horizon", 0))
        if "horizon" in self.settings and not self.protocol:
            return 60.0  # a search, which solves the horizon at every step
        protocol = ALL_PROTOCOLS.get(self.protocol)
        if self.settings.keys() & {"horizon", "timing", "deadline"} or (
            protocol and protocol.is_optimal
        ):
            return 2.0
        return KINDS.get(self.kind, Kind).seconds

    def __str__(self) -> str:
        values = " ".join(
            f"{key}={value}" for key, value in (self.settings | self.sampling).items()
        )
        return f"{self.protocol or self.kind} at {values}"
