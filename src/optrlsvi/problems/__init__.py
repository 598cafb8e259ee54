"""What agents play in. `problem.py` has the protocol, and `optrlsvi.mdps` the public names."""
