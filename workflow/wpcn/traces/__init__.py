"""Measured traces of power against time, and a sensor played through them."""
