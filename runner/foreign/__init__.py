"""Other people's results, from the files that they come in: fronts, tables of scores and best-known values."""
