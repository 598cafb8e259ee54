"""One module a question. Each is found by `analysis/registry.py`, and registers its kinds and figures."""
