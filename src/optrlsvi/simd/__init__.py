"""A vector of sixteen numbers as a numba type, so that scalar-looking code advances sixteen seeds at once."""
