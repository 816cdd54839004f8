"""A day that changes: what is past, what has gone wrong, and the problem that is left to solve."""
