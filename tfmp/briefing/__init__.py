"""Reports to hand over: their content, their layout and their HTML."""
