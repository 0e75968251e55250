"""The regression gate, which decides whether a planner has become worse.

The gate compares new results with a stored baseline or with fixed thresholds. Read `verdict` first,
and then `rule`, which tells a regression from noise.
"""
