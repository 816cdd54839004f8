"""One reader for each kind of instance file."""
