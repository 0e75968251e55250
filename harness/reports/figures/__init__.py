"""This package draws the figures of reports, fronts and plans with Matplotlib.

Read `catalogue` first for the figures of a report, and then `canvas` for their layout.
"""
