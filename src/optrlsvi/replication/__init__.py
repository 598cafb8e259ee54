"""The replication."""
