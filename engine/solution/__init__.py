"""The state on which kernels work: one plan as linked routes, and how it is scored, changed and stored."""
