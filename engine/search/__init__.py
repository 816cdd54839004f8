"""Running an algorithm, ours or a user's, under a budget. The clock is here and nowhere else."""
