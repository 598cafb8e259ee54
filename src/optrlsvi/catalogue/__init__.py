"""From names and arguments, as a config or a command gives them, to problems and agents."""
