"""Monte Carlo simulation, the paper's own method. docs/simulator.md explains it."""
