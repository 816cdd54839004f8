"""Runs a command as the algorithm of one job."""
