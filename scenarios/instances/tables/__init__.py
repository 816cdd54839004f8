"""What stop lists, fleets, matrices and plans share on their way from cells to a problem.

`headers.py` finds what each column means, `quantities.py` reads its cells with their units, and `refusals.py` gathers
whatever is wrong or in doubt.
"""
