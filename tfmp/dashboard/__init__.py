"""Controls, session state, cache and solver workers behind the pages."""
