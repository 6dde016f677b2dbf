"""The largest inputs that fuzzytp accepts. Each is checked before memory is taken."""

MAX_ROUTES = 20_000_000
MAX_YAML_BYTES = 100_000_000
MAX_TABLE_BYTES = 1_000_000_000
MAX_NESTING = 32
MAX_SWEEP_POINTS = 10_000
MAX_FRONT_POINTS = 1_000
MAX_SAMPLES = 1_000_000_000
# Squares and products of larger numbers would overflow.
MAX_MAGNITUDE = 1e100
