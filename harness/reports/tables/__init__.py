"""This package builds the tables of a report and formats them as text, Markdown or CSV.

Read `table_model` first, and then `result_tables`.
"""
