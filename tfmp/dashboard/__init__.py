"""The shell, sidebar and widgets that surround every page."""
