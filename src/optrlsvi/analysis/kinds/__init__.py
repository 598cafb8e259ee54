"""The four general kinds of experiment. Each is some sweeps, and what it asks and shows of them."""
