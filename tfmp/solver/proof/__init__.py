"""Lower bounds and proofs: column and cut generation, branch and bound, and the paper's program."""
