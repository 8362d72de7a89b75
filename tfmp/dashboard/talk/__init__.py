"""A talk: views kept as slides, the window that edits and shows them, and the demo."""
