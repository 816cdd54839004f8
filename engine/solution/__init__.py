"""The state on which kernels work, and how a move on it is screened, priced, settled, made and undone."""
