"""The one road to results: a case goes in, and its runs are made, stored and read back."""
