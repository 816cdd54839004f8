"""Building the state of a search from a problem and its goals. This is plain Python, and runs once."""
