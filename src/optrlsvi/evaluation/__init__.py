"""The one road to results: `evaluate` gives stored runs, and the tuner chooses settings from them."""
