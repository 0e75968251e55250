"""This package turns a suite file into instances, planners, seeds and limits.

Read `suite` first. It uses `families` to build the instances and `limits` to read the limits.
"""
