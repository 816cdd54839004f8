"""The best-known fronts of Solomon's instances: a yardstick that is the same for every archive."""
