"""The first stage: unpack and decode a file, and parse it into tables or map features."""
