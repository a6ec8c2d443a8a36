"""The points that a config asks for."""

from wpcn.inputs.config import Config
from wpcn.pipeline.plan import Entry, expand
from wpcn.pipeline.points import Point
from wpcn.support.errors import WpcnError


class Catalogue:
    """Each study's points, listed when first wanted."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self._entries: dict[str, list[Entry]] = {}
        self._known: dict[str, Point] = {}

    def entries(self, name: str) -> list[Entry]:
        """Expand a study, once."""
        if name not in self._entries:
            entries = expand(self.config.everything[name])
            self._known |= {entry.point.key: entry.point for entry in entries}
            self._entries[name] = entries
        return self._entries[name]

    def points(self, name: str) -> dict[str, Point]:
        """Return a study's distinct points, by key."""
        return {entry.point.key: entry.point for entry in self.entries(name)}

    def find(self, key: str) -> Point:
        """Return the point with this key."""
        for name in self.config.everything:
            if key not in self._known:
                self.points(name)
        if key not in self._known:
            raise WpcnError(f"no figure of this config has the point {key}")
        return self._known[key]

    def keys(self) -> set[str]:
        """Return the key of every point that the config uses."""
        return {key for name in self.config.everything for key in self.points(name)}
