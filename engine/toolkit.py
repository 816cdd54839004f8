"""What a user's own algorithm works with."""


class Search:
    """One run, as seen by a user's algorithm."""
