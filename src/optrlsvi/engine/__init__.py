"""Simulation: a compiled loop for the built-in agents on finite MDPs, and a Python loop for the rest."""
