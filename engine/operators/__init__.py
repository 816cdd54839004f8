"""Ways to build a plan or move to a neighbour. Each changes the state, and says whether it succeeded."""
