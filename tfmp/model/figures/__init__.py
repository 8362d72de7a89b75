"""The figures of a schedule: its cost, its fairness, and their units."""
