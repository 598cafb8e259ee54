"""A SIMD vector as a numba type, so that scalar-looking code advances many seeds at once.

A lane is one seed's slot in such a vector. It has nothing to do with the MDP `mdps.lane`.
"""
