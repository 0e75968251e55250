"""The largest sizes and numbers that any input may have.

docs/input.md lists the limits, and a test checks that the page agrees with this module.
"""

FILE_BYTES = 16_000_000
LINES = 1_000_000
NESTING = 32
VALUES = 600_000  # in one YAML or JSON file, with its aliases expanded
CITIES = 1_000
FLIGHTS = 150_000
PASSENGERS = 5_000
PLANES = 5_000
MAGNITUDE = 10**15
DECIMALS = 20
FORMULA_LENGTH = 500
NAME_LENGTH = 200
SUITE_INSTANCES = 10_000
SUITE_FLIGHTS = 1_000_000
SEEDS = 10_000
TASKS = 1_000
RUNS = 1_000_000
PLAN_STEPS = 200_000
POINTS = 200_000
