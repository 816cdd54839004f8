"""Instances × configurations × seeds: an experiment, its jobs and keys, and the trials of a tuning."""
