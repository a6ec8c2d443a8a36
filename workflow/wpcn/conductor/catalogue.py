"""The points that a config asks for."""

from dataclasses import replace
from functools import cached_property

from wpcn.inputs.config import Config
from wpcn.pipeline.plan import Entry, expand
from wpcn.pipeline.points import Point
from wpcn.support.errors import WpcnError

AGREEMENT = "agreement"
"""The name, which no study may take, of the exact points that only that check needs."""


class Catalogue:
    """Each study's points, listed when first wanted."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self._entries: dict[str, list[Entry]] = {}
        self._points: dict[str, dict[str, Point]] = {}

    def entries(self, name: str) -> list[Entry]:
        """Expand a study, once."""
        if name not in self._entries:
            self._entries[name] = expand(self.config.everything[name])
        return self._entries[name]

    def points(self, name: str) -> dict[str, Point]:
        """Return the distinct points of a study, or of `AGREEMENT`, by key."""
        if name not in self._points:
            if name == AGREEMENT:
                tabled = {key for each in self.config.drawn for key in self.points(each)}
                points = [twin for twin in self.twins.values() if twin.key not in tabled]
            else:
                points = [entry.point for entry in self.entries(name)]
            self._points[name] = {point.key: point for point in points}
        return self._points[name]

    @cached_property
    def twins(self) -> dict[str, Point]:
        """The exact point that each drawn simulation is compared with, by the latter's key."""
        points = (point for name in self.config.drawn for point in self.points(name).values())
        compared = (point for point in points if point.sampling and point.is_solvable)
        return {point.key: replace(point, sampling={}) for point in compared}

    def find(self, key: str) -> Point:
        """Return the point with this key, expanding no more studies than it takes."""
        for name in (*self._points, *self.config.everything, AGREEMENT):
            if key in self.points(name):
                return self.points(name)[key]
        raise WpcnError(f"no figure of this config has the point {key}")

    def keys(self) -> set[str]:
        """Return the key of every point that the config uses."""
        return {key for name in (*self.config.everything, AGREEMENT) for key in self.points(name)}
