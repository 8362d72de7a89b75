"""Fair and efficient drone traffic flow management."""
