"""A module to each format of flight plans. Each gives a `Mission`."""
