"""Formats that hold shapes on a map. Each is recast as GeoJSON features."""
