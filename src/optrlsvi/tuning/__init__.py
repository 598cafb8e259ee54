"""Choose an agent's settings on seeds of their own. Every command and every study goes through `driver`."""
