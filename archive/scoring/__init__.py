"""From fronts to scores: the rules for bounds, the indicators, and which bounds apply when."""
