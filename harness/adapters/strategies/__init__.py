"""This package builds a front by calling a single-objective planner many times.

Read `sweeps` first: it chooses and runs a strategy. `bound_sweep` implements the epsilon-constraint
method, and `interface` defines how a strategy calls the planner.
"""
