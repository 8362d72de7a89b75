"""The largest problem that is accepted. docs/formats.md lists these for users."""

FLIGHTS = 100_000
# A capacity that can never bind. Sectors have it on separated paths.
UNLIMITED = FLIGHTS
ROUTE_SECTORS = 2_000
ALTERNATIVES = 8
STAY_STEPS = 10_000
LAST_STEP = 2_000_000_000
# A capacity change that ends later ends here: no flight can tell, and a float holds it exactly.
FOREVER = 2**53
MAX_DELAY_STEPS = 1_440
BUFFER_STEPS = 360
PRIORITY = 1_000
CAPACITY_CHANGES = 500_000
# Pairs of straight legs that come near enough to need the exact test, and pairs of flights that meet.
LEG_PAIRS = 30_000_000
ENCOUNTERS = 1_000_000
# The solver keeps a few numbers for each step that a flight may spend in each sector.
SOLVER_CELLS = 30_000_000
# The textbook program has a variable for each, which takes far more memory.
TEXTBOOK_CELLS = 1_000_000
