"""The time from a keystroke to the answer in a real browser, beyond that of the same call."""

import sys

import numpy as np
from measure import ROOT, record, seconds

import wpcn
from wpcn.examples import SENSOR

sys.path.append(str(ROOT / "tests"))

TYPE_AND_WAIT = """([value, expected]) => new Promise((resolve) => {
    const field = document.querySelector("#distance"), start = performance.now();
    field.value = value;
    field.dispatchEvent(new Event("input", { bubbles: true }));
    const look = () => document.querySelector("#answer").textContent.includes(expected)
        ? resolve((performance.now() - start) / 1000) : requestAnimationFrame(look);
    look();
})"""
"""It does not press Enter, so the time includes the pause in which the page awaits another key."""


def explore():
    from browsing import chromium, opened, served, settled

    links = {"paper": wpcn.Link(), "sensor": wpcn.load_link(SENSOR)}
    with served() as (_, address), chromium() as browser:
        for name, link in links.items():
            page = opened(browser.new_page(), f"{address}?link={name}")
            wpcn.evaluate(link)  # compile
            distances = [round(link.distance + step / 10, 1) for step in range(1, 11)]
            calls = [seconds(wpcn.evaluate, link.replace(distance=at)) for at in distances]
            shown = []
            for index, at in enumerate(distances):
                shown.append(page.evaluate(TYPE_AND_WAIT, [f"{at} m", f"at {at:g} m from"]))
                if index % 2:  # the other changes supersede what is left of the answer before
                    settled(page)
            delays = np.subtract(shown, calls)
            detail = (
                f"{len(delays)} changes; median {np.median(delays):.2f} s, "
                f"beyond calls of {np.median(calls):.3f} s"
            )
            record(f"Page, {name}: longest delay", delays.max(), detail, most=0.5, unit=" s")
            page.close()
