"""Checks of the paper's statements, and of the solver against the simulator."""
