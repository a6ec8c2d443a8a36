"""Draw docs/accuracy.png: the error in the default link's outage, against the time taken."""

from pathlib import Path

import numpy as np
from measure import seconds

from wpcn import Link, evaluate, simulate
from wpcn.plots import canvas
from wpcn.plots.render import house_style, save

from baseline import baseline

LINK = Link()


def sampled(outage_of, counts, truth):
    """Return the time and the root-mean-square error over 12 seeds, at each count of rounds."""
    for rounds in counts:
        errors = [outage_of(rounds, seed) / truth - 1 for seed in range(12)]
        yield seconds(outage_of, rounds, 0, repeats=3), np.sqrt(np.mean(np.square(errors)))


def main():
    truth = evaluate(LINK, tolerance=1e-11).outage
    series = {
        "Baseline loop": sampled(
            lambda rounds, seed: baseline(LINK, rounds=rounds, seed=seed)[0],
            [50_000, 500_000, 5_000_000, 50_000_000],
            truth,
        ),
        "Simulator": sampled(
            lambda rounds, seed: simulate(LINK, rounds=rounds, seed=seed, threads=1).outage,
            [1e6, 1e7, 1e8, 1e9],
            truth,
        ),
        "Exact solver": [
            (
                seconds(evaluate, LINK, tolerance=tolerance, repeats=5),
                abs(evaluate(LINK, tolerance=tolerance).outage / truth - 1),
            )
            for tolerance in (1e-2, 1e-4, 1e-6, 1e-8)
        ],
    }
    with house_style():
        figure, (panel,) = canvas.stacked(1, 2.3)
        for index, (label, points) in enumerate(series.items()):
            style = canvas.line_style(index) | {"marker": canvas.MARKERS[index]}
            panel.loglog(*np.transpose(list(points)), label=label, **style)
        panel.set(xlabel="Time on one core (s)", ylabel="Relative error of the outage")
        figure.legend(loc="outside upper center", ncols=3)
        save(figure, Path(__file__).parents[2] / "docs" / "accuracy.png")


if __name__ == "__main__":
    main()
