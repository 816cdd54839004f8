"""From scores to a verdict: which runs are compared, the rank tests, and the tables."""
