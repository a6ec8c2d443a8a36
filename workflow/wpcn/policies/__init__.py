"""Policy tables for users: where the solver, which finds them, meets the simulator."""
