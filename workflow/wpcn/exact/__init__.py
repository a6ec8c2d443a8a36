"""Long-run values without sampling. docs/solver.md explains the method."""
