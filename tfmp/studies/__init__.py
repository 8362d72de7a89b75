"""Questions that take many solves, with a module to each study."""
