"""Curves that coincide from end to end in every panel, which become one with a joint label."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from matplotlib.lines import Line2D

from wpcn.plots.labels import listed
from wpcn.plots.overlap import Pair
from wpcn.plots.series import Series

NOTE = "Curves that share an entry of the legend coincide throughout, and are drawn once."

Drawn = tuple[Sequence[tuple[Series, Line2D]], Sequence[Pair]]
"""A panel's lines, and the pairs of them that run together."""
Name = tuple[str, str]
"""A protocol and a label."""


def joint_labels(panels: Sequence[Drawn], by_protocol: bool) -> dict[Name, str]:
    """Return the label of each series that has a twin.

    With `by_protocol` a colour serves all protocols, so twins must coincide under each of them.
    """
    curves: dict[Name, dict[tuple[int, str], Line2D]] = defaultdict(dict)
    for index, (lines, _) in enumerate(panels):
        for each, line in lines:
            curves["" if by_protocol else each.protocol, each.label][index, each.protocol] = line
    whole = {frozenset(pair[:2]) for _, pairs in panels for pair in pairs if pair.whole}

    def are_twins(one: Name, other: Name) -> bool:
        own, theirs = curves[one], curves[other]
        return own.keys() == theirs.keys() and all({own[at], theirs[at]} in whole for at in own)

    groups: list[list[Name]] = []
    for name in (name for name in curves if name[1]):
        if group := next((each for each in groups if all(are_twins(name, n) for n in each)), None):
            group.append(name)
        else:
            groups.append([name])
    return {
        (protocol, name[1]): _joint([label for _, label in group])
        for group in groups
        if len(group) > 1
        for name in group
        for _, protocol in curves[name]
    }


def joined(series: Series, labels: Mapping[Name, str]) -> Series:
    """Give a series its joint label, if it has one."""
    label = labels.get(series.name)
    return replace(series, label=label, curve=label) if label else series


def _joint(labels: Sequence[str]) -> str:
    """Join labels, and name only once a single symbol that they all set.

    >>> _joint(["$m = 2$", "$m = 3$"]), _joint(["$m = 2$, $n = 1$", "$m = 3$, $n = 1$"])
    ('$m = 2$ and $3$', '$m = 2$, $n = 1$; $m = 3$, $n = 1$')
    """
    if any(", " in label for label in labels):
        return "; ".join(labels)
    start = labels[0].partition(" = ")[0] + " = "
    if start.startswith("$") and all(label.startswith(start) for label in labels):
        return listed([labels[0], *("$" + label.removeprefix(start) for label in labels[1:])])
    return listed(labels)
