"""From the default study's results to figures/, the notebooks and the numbers in the docs."""
