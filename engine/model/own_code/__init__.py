"""Users' own functions as source text, the data that they read, and the plan that their operators see."""
