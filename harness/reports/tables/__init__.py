"""The tables of a report, and their form as text, Markdown or CSV.

Read `table_model` first, and then `ranking` and `result_tables`.
"""
