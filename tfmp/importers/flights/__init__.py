"""Rows as flights in degrees and seconds, a module to a form."""
