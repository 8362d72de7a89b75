"""Which airspace? Delay against close encounters, for each design of airspace."""
