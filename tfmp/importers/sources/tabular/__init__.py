"""Formats that hold rows and columns. Each gives a `TextTable`."""
