"""Flights and zones on one grid and one timeline, as a scenario."""
