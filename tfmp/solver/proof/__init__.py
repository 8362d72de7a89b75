"""Bounding schedules: prices, the master program, branching, and the paper's own program."""
