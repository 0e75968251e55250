"""The scores of the runs in results directories, and comparisons of the planners.

Read `results` first, which defines the data that tables, figures and the gate use. Then read
`loading`, which builds that data.
"""
