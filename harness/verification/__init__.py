"""A check of a front, by a model that follows from the rules and not from the solver.

Read `checks.py` first: it states the conditions that a front must meet. `model.py` builds the
integer program for a condition, and `verify.py` runs all the checks and gives the verdict.
"""
