"""The MultiZenoTravel problem: its instances, plans and Pareto fronts.

The package opens no files. Read `instance` first, then `plan` and `front`.
"""
