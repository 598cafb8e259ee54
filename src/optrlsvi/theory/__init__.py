"""What agents take from their papers: the rates that they claim, and the constants of their formulas."""
