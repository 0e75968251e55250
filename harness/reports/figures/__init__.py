"""The figures of a report, and of one solved instance.

Read `catalogue` first for the figures of a report, and then `canvas` for their layout.
"""
