"""MOLNS: multi-objective large neighbourhood search. Its main loop is in `activities.py`."""
