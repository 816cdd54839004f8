"""From a file or a benchmark's name to a `Problem`, and from a plan's file to its routes."""
