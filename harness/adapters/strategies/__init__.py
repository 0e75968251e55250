"""Ways to build a front from many calls of a single-objective planner.

Read `sweeps` first: it chooses and runs a strategy. `bound_sweep` implements the epsilon-constraint
method with the help of `answer_times`, and `interface` defines how a strategy calls the planner.
"""
