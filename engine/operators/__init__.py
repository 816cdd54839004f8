"""Moves from one plan to a neighbour. Each changes the working plan and says whether it found a move."""
