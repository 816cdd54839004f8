"""Ways to build and to change a plan. `table.py` lists the operators that algorithms draw from."""
