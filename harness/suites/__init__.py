"""The step from a suite file to instances, planners, seeds and limits.

Read `suite` first. It uses `families` to build the instances and `limits` to read the limits.
"""
