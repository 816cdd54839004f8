"""Sets of non-dominated plans: the archives that a search fills, and how a front is cut to size."""
