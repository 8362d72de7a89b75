"""One visitor's work: its state, its link, and how it is saved."""
