"""The methods that compute the exact Pareto front of an instance.

Read `solve` first: it chooses a method and runs it. Then read `bracket`, which holds the bounds
that all methods improve. docs/exact-fronts.md explains why each method is exact. As on that page, t
is the number of passengers and p is the number of planes.
"""
