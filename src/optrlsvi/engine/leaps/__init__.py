"""Leaps: hold each policy for many episodes, and draw only the counts of their steps.

`loop.py` is the compiled loop. A *crowd* is the episodes of one leap, which pass through the stages together.
`pace.py` says how long a leap may be, and `simulation.py` drives both. docs/leaps.md has the method.
"""
