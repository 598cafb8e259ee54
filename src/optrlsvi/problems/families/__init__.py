"""The built-in families of MDPs, one a file."""
