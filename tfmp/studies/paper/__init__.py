"""The paper's experiments, and whether its findings hold."""
