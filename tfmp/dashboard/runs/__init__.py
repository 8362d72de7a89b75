"""Solves and studies that a page asks for, shown while they run."""
