"""The "What if?" page: a module to each of its sections, and `comparison` for the runs that they share."""
