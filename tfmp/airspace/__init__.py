"""Geometry only: the projection, flight planning, routes, zones and flown tracks."""
