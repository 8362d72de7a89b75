"""Questions that take many solves, and explanations of one."""
