"""The one reading of each figure. We did not have the paper's images, so its text decides."""

READINGS: dict[str, str] = {
    "fig2": "Speeds run from 1 to 20 km/h, and a channel use lasts from 1 to 100 µs.",
    "fig3": "The rate runs from 0.1 to 8 bits a channel use.",
    "fig4": (
        "v runs from 100 to 3000 and n from 100 to 1000, at m = 2. A far longer axis of v would "
        "contradict the text, which has the surfaces at 3 W overlap, with an error near 0.1."
    ),
    "fig5": (
        "The target error runs from 1e-10 to 0.1, and an iteration is one evaluation of (19)."
    ),
    "fig6": "The target error runs from 1e-8 to 0.5. Values are long-run means.",
    "fig7": (
        "The charger's power runs from 20 to 60 dBm, with a point at every dB and more near the "
        "energy balance. Values are long-run means."
    ),
    "fig8": (
        "n runs from 100 to 900. Values are long-run means. The paper gives neither the length "
        "of its runs nor their starting charge, so a best value that turns on them is unsettled."
    ),
    "fig9": (
        "The target error runs from 1e-8 to 0.1. One listed parameter at a time departs from the "
        "bold values and n = 100, with both batteries, at the paper's sensitivity of 4 µW. No "
        "setup is left out."
    ),
}
"""The axes and setups by which every claim on a figure is judged: those of config.yaml."""
