"""Runs and fronts in other programs' formats, going out and coming in."""
