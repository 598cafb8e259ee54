"""Simulation: a compiled loop for listed MDPs, cubes and bandits, and a Python loop for the rest."""
