"""The solver for any policy: the round of `model.round` as a Markov chain on a grid of charges."""
