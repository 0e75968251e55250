"""This package presents results as tables, figures, LaTeX files and an HTML page.

Read `report` first. It chooses the files of a report and calls the sub-packages to build them.
"""
