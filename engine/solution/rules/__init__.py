"""The rules that a route must keep besides its windows. Each is a file, with its data and its part of each stage.

`stages.py` says what the stages are, and lists the rules that take part in each.
"""
