"""Score plans and points against Pareto fronts, and audit published fronts.

Read `indicators` first, which computes the scores, and then `submission`, which reads a user's
files for `submission_scores`. The sub-package `comparison` compares planners, and `gate` detects
regressions.
"""
