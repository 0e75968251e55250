"""Read (makespan, cost) points from the tables that optimisers, scripts and spreadsheets save.

Read `points_file` first. The readers in `array_table` and `delimited_table` build a `NumberTable`.
Then `column_names`, `table_rows` and `table_runs` find its objectives, its results and its runs.
"""
