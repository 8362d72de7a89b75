"""The most that an import accepts, beside the model's own limits. docs/importing.md lists these."""

UNPACKED_BYTES = 200 * 2**20
ARCHIVE_MEMBERS = 10_000
NESTING = 64
ROWS = 1_000_000
COLUMNS = 500
XML_ELEMENTS = 2_000_000
ZONES = 100_000
GRID_CELLS = 500
GRID_METRES = 6_000_000
GRID_LAYERS = 1_000
DAYS = 366
