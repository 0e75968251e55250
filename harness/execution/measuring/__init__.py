"""The time and memory that a run uses, and the description of the machine.

Read `meter` first. It keeps a run's clocks and compares the measurements with the limits.
"""
