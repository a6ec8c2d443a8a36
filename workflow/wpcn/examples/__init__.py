"""Example files that are installed with the package."""

from pathlib import Path

SENSOR = Path(__file__).with_name("sensor.yaml")
"""A made-up sensor with a 915 MHz harvester and an 802.15.4 radio, for `wpcn.load_link`."""
