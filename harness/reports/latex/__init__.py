"""The LaTeX files of a report.

Read `latex_document` first. `latex_tables` lays out tables, and `latex_text` escapes text.
"""
