"""Features as zones in degrees and metres."""
