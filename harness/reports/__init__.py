"""Tables, figures and pages made from scored results.

Read `report` first. It chooses the files of a report and calls the sub-packages to build them.
"""
