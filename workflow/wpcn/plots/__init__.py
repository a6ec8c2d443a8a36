"""Figures from tables. Nothing here computes any physics."""
