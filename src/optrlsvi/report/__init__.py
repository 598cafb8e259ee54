"""What a finished study hands to its readers: notebooks, a manifest, and the numbers in the docs."""
