"""Finding schedules: the compiled kernel, and annealing on it."""
