"""Read (makespan, cost) points from the tables that optimisers, scripts and spreadsheets save.

Read `points_file` first. The readers in `array_table` and `delimited_table` build a `NumberTable`.
Then `column_names` finds its objectives, `result_rows` its results, and `table_runs` its runs.
A table has one reading, or it is refused with the flag that chooses one.
"""
