"""The names under which a user's own parts stand in a sweep's table."""

from collections import Counter
from collections.abc import Collection, Sequence


def distinct(names: Sequence[str | None], reserved: Collection[str]) -> list[str | None]:
    """Keep names apart from each other, and from the `reserved` ones. None stays None.

    >>> distinct(["lambda", None, "lambda", "HTT", "mine"], ["htt"])
    ['lambda 1', None, 'lambda 2', 'HTT (own)', 'mine']
    """
    names = [f"{name} (own)" if name and name.lower() in reserved else name for name in names]
    counts, taken = Counter(names), set(names)
    found = []
    for name in names:
        if name is not None and counts[name] > 1:
            numbered = (f"{name} {number}" for number in range(1, 2 * len(names) + 1))
            taken.add(name := next(each for each in numbered if each not in taken))
        found.append(name)
    return found
