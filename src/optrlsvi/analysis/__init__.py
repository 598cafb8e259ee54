"""From stored runs to tidy tables, fits and verdicts."""
