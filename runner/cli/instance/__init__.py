"""The commands for one instance: `solve` and `evaluate`."""
