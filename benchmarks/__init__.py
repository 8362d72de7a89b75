"""Speed, memory and quality. Each module's `run()` gives rows of (what, measured)."""
