"""Solving instances and running campaigns."""
