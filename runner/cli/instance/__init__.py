"""The commands for one instance: `solve`, `evaluate` and `matrices`."""
