"""Read (makespan, cost) points from the tables that optimisers, scripts and spreadsheets save.

Read `points_file` first. The readers in `array_table` and `delimited_table` build a `NumberTable`.
Then `column_names` finds its objectives, and `table_rows` finds its results and its runs.
"""
