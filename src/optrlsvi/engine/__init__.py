"""Simulation: a compiled loop for listed MDPs and whole cubes, and a Python loop for the rest."""
