"""A cell as a number, unit, position or time, and a header as a role."""
