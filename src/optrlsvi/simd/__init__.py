"""A vector of numbers as a numba type, so that scalar-looking code advances many seeds at once."""
