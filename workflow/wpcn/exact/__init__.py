"""Long-run values without sampling. docs/solver.md explains the method.

Energies and charges here are multiples of `Link.harvest_energy`, the harvest of a round at gain 1.
Gains and SNRs are linear power ratios.
"""
