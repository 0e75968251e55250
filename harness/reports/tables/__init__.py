"""This package builds the tables of a report and formats them as text, Markdown or CSV.

Read `table_model` first, and then `ranking` and `result_tables`.
"""
